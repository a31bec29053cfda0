#!/usr/bin/env python
from quotepart.config.cli import main

if __name__ == "__main__":
    main()
