"""Who may come in: people, their logins, and tokens. These use cases know nothing of HTTP or the terminal."""
