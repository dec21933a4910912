from planbound.cli.main import main

main()
