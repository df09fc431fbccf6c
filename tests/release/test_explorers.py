"""The explorers as `make explore` serves them, in a real browser."""

import os
import signal
import socket
import subprocess
import time

import pytest
from playwright.sync_api import expect

from tools.notebooks import ROOT
from tools.site import EXPLORERS

PATIENCE = 120_000  # milliseconds; a first move may have kernels to compile


@pytest.fixture
def server():
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    options = f"OPTIONS=--no-browser --port={port} --Voila.port_retries=0"
    voila = subprocess.Popen(["make", "explore", options], cwd=ROOT, start_new_session=True)
    try:
        for _ in range(1200):
            with socket.socket() as probe:
                if voila.poll() is not None or probe.connect_ex(("127.0.0.1", port)) == 0:
                    break
            time.sleep(0.1)
        yield f"http://127.0.0.1:{port}"
    finally:
        if voila.poll() is None:
            os.killpg(voila.pid, signal.SIGTERM)
        voila.wait(60)


def moves(page, explorer):
    """Move each control of an explorer in turn, and yield its label."""
    for control in explorer.locator(".widget-dropdown").all():
        control.locator("select").select_option(index=control.locator("option").count() - 1)
        yield control.locator("label").inner_text()
    # Last first: a lag can leave the Hénon ball with no hole, and then there is no centre to move.
    for control in reversed(explorer.locator(".widget-slider").all()):
        handle, track = control.locator(".noUi-handle"), control.locator(".noUi-base")
        handle.hover()
        box, rail = handle.bounding_box(), track.bounding_box()
        inward = 1 if box["x"] < rail["x"] + rail["width"] / 2 else -1
        page.mouse.down()
        page.mouse.move(box["x"] + box["width"] / 2 + inward * rail["width"] / 6, box["y"], steps=4)
        page.mouse.up()
        yield control.locator("label").inner_text()


def test_every_control_redraws_its_picture(server, visit):
    page = visit(server)
    explorers = page.locator(".widget-vbox:has(> img.widget-image)")
    expect(explorers).to_have_count(len(EXPLORERS), timeout=5 * PATIENCE)
    for explorer in explorers.all():
        picture, moved = explorer.locator("img.widget-image"), []
        before = picture.get_attribute("src")
        for label in moves(page, explorer):
            # The address changes only when the kernel sends different bytes.
            expect(picture, f"moving {label}").not_to_have_attribute("src", before, timeout=PATIENCE)
            expect(picture).to_be_visible()
            before = picture.get_attribute("src")
            moved.append(label)
        assert len(moved) == explorer.locator(".widget-label:visible").count() > 0
