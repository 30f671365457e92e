"""The piece of an elevation model that a plan keeps."""

import base64
import zlib
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from missions.frame import Floats

_VOID_CM = -(2**30)


@dataclass(frozen=True)
class Ground:
    """Elevations on a grid of latitude and longitude, with even slopes between its posts."""

    source: str
    """The name of the file or folder that it was read from."""
    south: float
    west: float
    lat_step: float
    lon_step: float
    columns: int
    packed: str = field(repr=False)
    """Centimetres, each less the one before, as little-endian 32 bits; deflated, in base 64."""

    @classmethod
    def of(
        cls, source: str, corner: tuple[float, float], steps: tuple[float, float], posts: "Floats"
    ) -> "Ground":
        """From rows of metres, south first, with NaN for a void. Pairs are latitude first."""
        import numpy as np

        whole = np.where(np.isnan(posts), _VOID_CM, np.round(posts * 100)).ravel()
        packed = zlib.compress(np.diff(whole, prepend=0).astype("<i4").tobytes())
        return cls(source, *corner, *steps, posts.shape[1], base64.b64encode(packed).decode())

    @cached_property
    def posts(self) -> "Floats":
        import numpy as np

        whole = np.cumsum(np.frombuffer(zlib.decompress(base64.b64decode(self.packed)), "<i4"))
        return np.where(whole == _VOID_CM, np.nan, whole / 100).reshape(-1, self.columns)

    def elevations_m(self, lats: "Floats", lons: "Floats") -> "Floats":
        """In the model's own datum. NaN in a void, and beyond the grid."""
        import numpy as np

        posts = self.posts
        y, x = (lats - self.south) / self.lat_step, (lons - self.west) % 360 / self.lon_step
        row = np.clip(y, 0, len(posts) - 2).astype(int)
        column = np.clip(x, 0, self.columns - 2).astype(int)
        y, x = y - row, x - column
        south = posts[row, column] * (1 - x) + posts[row, column + 1] * x
        north = posts[row + 1, column] * (1 - x) + posts[row + 1, column + 1] * x
        return np.where((y >= 0) & (y <= 1) & (x <= 1), south * (1 - y) + north * y, np.nan)
