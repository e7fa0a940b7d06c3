"""python -m wsu2"""

from wsu2.cli.main import main

if __name__ == "__main__":
    main()
