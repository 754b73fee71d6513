import sys

from whaledesk.cli import main

sys.exit(main())
