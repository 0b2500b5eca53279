"""Messages name parameters as the command line does. A form shows their labels instead."""

import re
from collections.abc import Callable, Collection

from schoolspread.publishing.running.parameters import declared


def with_labels(
    message: str, lab: str, file_names: Collection[str] = (), write: Callable[[str], str] = str
) -> tuple[str, list[str]]:
    """`message` with each parameter's label for its name, and those parameters in order.

    Quoted words and `file_names` are the user's own, and stay. If the message is Markdown, `write`
    must escape text as it was escaped there.
    """
    parameters = declared(lab)
    spelt = {form: name for name in parameters for form in (name, write(name))}
    any_name = "|".join(map(re.escape, spelt))
    compound = "|".join(re.escape(form) for form, name in spelt.items() if "_" in name)
    quote = f'(?:"|{re.escape(write(chr(34)))})'
    theirs = "|".join([f"{quote}.*?{quote}", *(re.escape(write(name)) for name in file_names)])
    # Names such as `cases` are also plain words, so those count only in an instruction.
    ours = (
        rf"`(?:{any_name})`|\b(?:{compound or '(?!)'})\b"
        rf"|(?:^|(?<=\b[Ss]et )|(?<=\b[Gg]ive )|(?<=\b[Rr]aise )|(?<=\b[Ll]ower ))(?:{any_name})\b"
        rf"|\b(?:{any_name})(?= ×| to {quote})"
    )
    named = []

    def label(found: re.Match[str]) -> str:
        if found["theirs"]:
            return found[0]
        named.append(name := spelt[found[0].strip("`")])
        return f"“{write(parameters[name].label)}”"

    return re.sub(f"(?P<theirs>{theirs})|{ours}", label, message), list(dict.fromkeys(named))
