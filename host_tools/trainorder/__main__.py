"""`python -m trainorder`."""

from trainorder.cli.main import main

raise SystemExit(main())
