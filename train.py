"""The same as `camr train`."""

import sys

from camr.cli.main import main

if __name__ == "__main__":
    sys.argv.insert(1, "train")
    main()
