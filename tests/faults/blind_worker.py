"""`carbonline`, but it takes every backlog for read. The fault run must fail with it."""

from carbonline.service.cli import main
from carbonline.store import backlogs

if __name__ == "__main__":
    backlogs.note_events = lambda *_: None
    main()
