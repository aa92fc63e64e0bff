"""What transports may reach, and how long they wait. docs/exchange.md explains each."""

from ipaddress import ip_network
from pathlib import Path

from portal.site.settings.environment import DATA_DIR, DEMO, env

try:
    TRANSPORT_NETWORKS = [ip_network(each.strip()) for each in env.list("ACKLINE_ALLOWED_NETWORKS", default=[])]
except ValueError as error:
    raise SystemExit(f"ACKLINE_ALLOWED_NETWORKS: {error}. Write each network like 10.20.0.0/16.") from None

# The demo must never write into a real installation's folders.
_roots = [] if DEMO else env.list("ACKLINE_FOLDER_ROOTS", default=[])
FOLDER_ROOTS = [Path(each.strip()).expanduser() for each in _roots] or [DATA_DIR / "exchange"]
WEBHOOK_CA_FILE = env.str("ACKLINE_WEBHOOK_CA_FILE", default="")
# Becomes `json_acknowledgment` of the document types 855 and 865, at start-up.
WEBHOOK_ACKNOWLEDGMENT = "portal.reissues.sources.json_acknowledgment"

TRANSPORT_TIMEOUT_SECONDS = env.float("ACKLINE_TRANSPORT_TIMEOUT_SECONDS", default=15)
TRANSPORT_CLAIM_SECONDS = env.float("ACKLINE_TRANSPORT_CLAIM_SECONDS", default=120)
POLL_SECONDS = env.float("ACKLINE_POLL_SECONDS", default=60)
SETTLE_SECONDS = env.float("ACKLINE_SETTLE_SECONDS", default=10)
RECEIPT_HOURS = env.float("ACKLINE_RECEIPT_HOURS", default=24)
AS2_MDN_MINUTES = env.float("ACKLINE_AS2_MDN_MINUTES", default=60)
AS2_MESSAGES_PER_MINUTE = env.int("ACKLINE_AS2_MESSAGES_PER_MINUTE", default=600)
