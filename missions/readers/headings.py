"""What a column holds, judged by its heading."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

from missions.errors import InputError, setting
from missions.readers.findings import quoted, some
from missions.units import LENGTHS_M

# Within a role, earlier spellings are preferred.
_SPELLINGS = {
    "lat": "lat latitude lati lattitude latitud latitudine breite breitengrad breedtegraad"
    " breddegrad широта 纬度 緯度",
    "lon": "lon longitude lng long longi longtitude longitud longitudine lange laenge langengrad"
    " laengengrad lengtegraad lengdegrad долгота 经度 経度 經度",
    "x": "easting east eastings rechtswert x xcoord pointx e",
    "y": "northing north northings hochwert y ycoord pointy n",
    "position": "wkt wktgeom geometry geom thegeom latlon latlng latlong latitudelongitude lonlat"
    " lnglat longlat longitudelatitude position coordinates coordinate coords coord koordinaten"
    " coordonnees coordenadas gps pos geopoint geolocation location point shape",
    "name": "name targetname pointname sitename waypointname placename label title target"
    " waypoint site station nom nombre nome naam navn namn nazev nazwa bezeichnung название имя"
    " 名称 名前 ident id targetid pointid waypointid siteid place poi point location"
    " description desc",
    "reward": "reward rewards score priority prio value weight points pts prize profit importance"
    " worth punkte wert prioritat valeur priorite valor prioridad",
    "required": "required require isrequired mandatory must mustvisit",
    "radius": "radius sensingradius",
    "excluded": "excluded exclude skip",
    # Only the headings that we write: another may be a tree's height, or a logger's speed.
    "height": "passheightm",
    "speed": "passspeedmps",
    "elevation": "groundelevation groundlevel groundelev elevation elev ele elevacion elevacao"
    " gelandehohe orthometricheight orthoheight heightamsl heightmsl heightasl amsl msl asl masl"
    " altitude alt altitudeamsl altitudemsl altamsl altmsl altitud altitudine ellipsoidalheight z"
    " zcoord pointz thirdcoordinate",
    "altitude": "height agl hohe",
}
_RANKS = {
    role: {spelling: rank for rank, spelling in enumerate(spellings.split())}
    for role, spellings in _SPELLINGS.items()
}
_DEGREE_WORDS = "deg degree degrees dd dms ddm dec decimal wgs wgs84 84 gps in n s e w north south"
_QUALIFIERS = {
    role: set(words.split())
    for role, words in {
        "lat": f"{_DEGREE_WORDS} y target point site",
        "lon": f"{_DEGREE_WORDS} east west x target point site",
        "x": "m ft utm coordinate",
        "y": "m ft utm coordinate",
        "position": "gps wgs wgs84 84 dd dms deg",
        "reward": "target",
        "radius": f"in {' '.join(LENGTHS_M)}",
        "elevation": f"in gps amsl msl asl {' '.join(LENGTHS_M)}",
        "altitude": f"in gps agl rel relative {' '.join(LENGTHS_M)}",
    }.items()
}
_ABOVE_GROUND = {"agl", "rel", "relative"}
_BRACKETED = re.compile(r"\(.*?\)|\[.*?\]")
_MAX_LENGTH = 80


def words(heading: str) -> list[str]:
    """A heading's words, in plain lower case: `GPSLatitude (°N)` is gps, latitude, n."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=GPS)", " ", heading[:_MAX_LENGTH].replace("º", " "))
    letters = unicodedata.normalize("NFKD", spaced.casefold())
    bare = "".join(sign for sign in letters if unicodedata.category(sign) not in ("Mn", "Cf"))
    return re.findall(r"[^\W_]+", bare)


@lru_cache(maxsize=4096)
def roles(heading: str) -> dict[str, int]:
    """The roles that a heading could name, each with its rank among the spellings."""
    parts = words(_BRACKETED.sub(" ", heading[:_MAX_LENGTH])) or words(heading)
    found = {}
    for role, ranks in _RANKS.items():
        core = "".join(word for word in parts if word not in _QUALIFIERS.get(role, ()))
        rank = ranks.get("".join(parts), ranks.get(core))
        if rank is not None:
            found[role] = rank
    if "elevation" in found or {"alt", "altitude"}.intersection(parts):
        if _ABOVE_GROUND.intersection(words(heading)):
            found = {"altitude": 0}
    elif "altitude" in found and {"amsl", "msl", "asl"}.intersection(words(heading)):
        found = {"elevation": _RANKS["elevation"]["heightamsl"]}
    if "wkt" in parts:
        found["position"] = 0
    if len(parts) > 1 and all(word in _RANKS["reward"] for word in parts):  # "Priority score"
        found["reward"] = 1
    return found


def columns_for(role: str, headings: Sequence[str]) -> list[int]:
    """The columns whose headings suit a role, the best first."""
    found = [index for index, heading in enumerate(headings) if role in roles(heading)]
    return sorted(found, key=lambda index: roles(headings[index])[role])


def columns_named(given: str, headings: Sequence[str]) -> list[int]:
    """The columns that an option may mean, by heading or else by number."""
    for spell in (str.strip, str.casefold, words):
        wanted = spell(given)
        if wanted and (found := [i for i, text in enumerate(headings) if spell(text) == wanted]):
            return found
    number = column_number(given)
    return [number - 1] if number and number <= len(headings) else []


def column_named(role: str, given: str, headings: Sequence[str]) -> int:
    found = columns_named(given, headings)
    if len(found) == 1:
        return found[0]
    named = setting(f"{role}_column", quoted(given))
    if found:
        numbers = some([str(index + 1) for index in found])
        raise InputError(named + f" fits columns {numbers}: give the number")
    raise InputError(named + f" names no column; {listed(headings)}")


def column_number(given: str | None) -> int | None:
    return int(given) if given and re.fullmatch("[0-9]{1,6}", given) else None


def listed(headings: Sequence[str]) -> str:
    named = [quoted(heading, 30) for heading in headings if heading]
    return f"the columns are {some(named, 12)}" if named else f"there are {len(headings)}, unnamed"
