"""`python -m sunaxis_tools`, for a PC whose PATH lacks the `sunaxis` command."""

import sys

from sunaxis_tools.cli import main

sys.exit(main())
