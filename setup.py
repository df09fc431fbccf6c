"""Hand the metadata in settings.ini to setuptools."""

from configparser import ConfigParser
from pathlib import Path

from setuptools import find_packages, setup

here = Path(__file__).parent
parser = ConfigParser()
parser.read(here / "settings.ini", encoding="utf-8")
settings = parser.defaults()

setup(
    name=settings["lib_name"],
    version=settings["version"],
    description=settings["description"],
    long_description=(here / "README.md").read_text(encoding="utf-8"),
    long_description_content_type="text/markdown",
    keywords=settings["keywords"].split(),
    author=settings["author"],
    license_expression=settings["license"],
    python_requires=">=" + settings["min_python"],
    packages=find_packages(include=["babylon_nb", "babylon_nb.*"]),
    package_data={"babylon_nb": ["py.typed", "data/*"]},
    install_requires=settings["requirements"].split(),
    extras_require={name: text.split() for name, text in parser["extras"].items() if name not in settings},
    entry_points={"console_scripts": settings["console_scripts"].split()},
)
