"""What a long computation is doing now. It goes to the logger `exactlp`, at level INFO."""

import logging

logger = logging.getLogger("exactlp")
announce = logger.info
