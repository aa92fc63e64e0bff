"""AS2 as a transport: set-up, the endpoint, and sending through the outbox."""
