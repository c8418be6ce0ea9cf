from diffsea.cli import main

main()
