"""A picture that lies on the map, kept inside the page."""

import base64
import io
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

_QUALITY = 82


@dataclass(frozen=True)
class Picture:
    name: str
    south: float
    west: float
    north: float
    east: float
    """It runs on past 180 where the picture crosses the antimeridian."""
    webp: str
    """In base 64."""

    def __post_init__(self) -> None:
        edges = self.south, self.west, self.north, self.east
        if not (isinstance(self.name, str) and all(map(math.isfinite, edges))):
            raise ValueError("a picture needs a name and a place")
        base64.b64decode(self.webp, validate=True)


def encoded(rgba: NDArray[np.uint8]) -> str:
    """Rows of pixels, north first, as a `Picture` keeps them."""
    # Naming the plugin saves Pillow from loading all the others to find it.
    from PIL import Image, WebPImagePlugin

    file = io.BytesIO()
    Image.fromarray(rgba).save(
        file, WebPImagePlugin.WebPImageFile.format, quality=_QUALITY, method=1
    )
    return base64.b64encode(file.getvalue()).decode()
