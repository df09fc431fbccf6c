"""Tests of what is shipped. They need a browser or a package index, so a plain `pytest` leaves them out."""
