"""Derive babylon_nb/data/moon.csv.gz from JPL's DE421 ephemeris: `python tools/moon_table.py`."""

import gzip
from importlib.resources import as_file, files
from pathlib import Path

import numpy as np
from jplephem.spk import SPK

TARGET = Path(__file__).parents[1] / "babylon_nb" / "data" / "moon.csv.gz"
FIRST_DAY, LAST_DAY = 2415020.5, 2470171.5  # 1900-01-01 and 2050-12-31
OBLIQUITY = np.radians(84381.448 / 3600)  # of the J2000 ecliptic
SOLAR_SYSTEM, EARTH_AND_MOON, SUN, MOON, EARTH = 0, 3, 10, 301, 399  # JPL's numbers for them
HEADER = """\
# The Moon and the Sun from the centre of the Earth, daily at 0h TDB, 1900-01-01 to 2050-12-31.
# Geometric positions in the J2000 ecliptic frame. Angles are in degrees and the distance in km.
# Derived from the DE421 ephemeris of NASA's Jet Propulsion Laboratory (JPL).
julian_date,longitude,latitude,distance,sun_longitude
"""


def ecliptic(position):
    """Longitude, latitude and distance of equatorial positions."""
    x, y, z = position
    y, z = y * np.cos(OBLIQUITY) + z * np.sin(OBLIQUITY), z * np.cos(OBLIQUITY) - y * np.sin(OBLIQUITY)
    distance = np.sqrt(x**2 + y**2 + z**2)
    return np.degrees(np.arctan2(y, x)) % 360, np.degrees(np.arcsin(z / distance)), distance


def table_text():
    days = np.arange(FIRST_DAY, LAST_DAY + 1)
    with as_file(files("skyfield_data") / "data" / "de421.bsp") as path, SPK.open(path) as ephemeris:
        earth = ephemeris[EARTH_AND_MOON, EARTH].compute(days)
        moon = ephemeris[EARTH_AND_MOON, MOON].compute(days) - earth
        sun = ephemeris[SOLAR_SYSTEM, SUN].compute(days) - earth
        sun -= ephemeris[SOLAR_SYSTEM, EARTH_AND_MOON].compute(days)
    rows = zip(days, *ecliptic(moon), ecliptic(sun)[0], strict=True)
    return HEADER + "".join("{:.1f},{:.6f},{:.6f},{:.2f},{:.6f}\n".format(*row) for row in rows)


if __name__ == "__main__":
    TARGET.write_bytes(gzip.compress(table_text().encode(), mtime=0))  # no date, so the bytes repeat
