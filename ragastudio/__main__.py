from ragastudio.cli.app import main

main()
