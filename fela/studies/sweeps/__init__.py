"""This package bounds many cases, and keeps a CSV file from which a stopped sweep resumes."""

from fela.studies.sweeps.display import distinct_warnings, outcome, safe_ends
from fela.studies.sweeps.fields import is_text_field, parse_value
from fela.studies.sweeps.ledger import pending_files
from fela.studies.sweeps.plan import check_size
from fela.studies.sweeps.record import FORMAT
from fela.studies.sweeps.runner import UnsavedWarning
