from quotepart.config.cli import main

main()
