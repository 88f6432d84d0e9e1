"""python -m minto."""

from minto.cli import main

raise SystemExit(main())
