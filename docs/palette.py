"""Small pictures, for the manual and the notebooks."""

import io

import numpy as np
from PIL import Image

_EXACT_COLOURS = 12
MOST_BLENDED_COLOURS = 256 - _EXACT_COLOURS


def with_palette(png: bytes, n_blended_colours: int) -> bytes:
    """A picture in few colours, which takes a third of the space.

    The commonest colours are kept exactly, or white and the pale greys would merge into one tint.
    """
    picture = Image.open(io.BytesIO(png)).convert("RGB")
    small = picture.quantize(n_blended_colours, Image.Quantize.FASTOCTREE)
    pixels = np.asarray(picture)
    entries = np.array(small)
    palette = small.getpalette()
    for _, colour in sorted(picture.getcolors(picture.width * picture.height), reverse=True)[:_EXACT_COLOURS]:
        entries[(pixels == colour).all(axis=2)] = len(palette) // 3
        palette += colour
    small = Image.fromarray(entries)
    small.putpalette(palette)
    stored = io.BytesIO()
    small.save(stored, "png", optimize=True)
    return stored.getvalue()
