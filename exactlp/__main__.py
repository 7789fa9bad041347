from exactlp.cli import main

raise SystemExit(main())
