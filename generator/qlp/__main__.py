"""python -m qlp"""

from qlp.cli import main

main()
