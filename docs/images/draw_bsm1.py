"""Draws bsm1.svg, the picture in the manual. Run it again when the drawing changes: python docs/images/draw_bsm1.py"""

from pathlib import Path

import flocsheet

if __name__ == "__main__":
    flocsheet.load("bsm1").solve().draw(Path(__file__).with_name("bsm1.svg"))
