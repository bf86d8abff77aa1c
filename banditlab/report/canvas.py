"""A figure that a notebook shows as a picture. Importing this loads Matplotlib."""

import io

from matplotlib.figure import Figure


class Canvas(Figure):
    """A figure that needs no pyplot, and so no backend."""

    def _repr_png_(self) -> bytes:
        picture = io.BytesIO()
        self.savefig(picture, format="png", dpi=110, bbox_inches="tight")
        return picture.getvalue()
