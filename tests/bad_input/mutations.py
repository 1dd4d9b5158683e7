"""Spoiling a sound document, table or file, by a random generator that the caller seeds."""

import copy
import csv
import io
import json
import re

import openpyxl
import yaml

NUMBER = re.compile(r"(?<![\w.:/=$-])-?\d+(?:\.\d+)?(?:e-?\d+)?(?![\w.:])")
FACTORS = (-1, 0.001, 0.03, 0.3, 0.9, 1.1, 3, 30, 1000, 1e6)
EXTREMES = ("0", "0", "-1", "1e-6", "1e-12", "1e-300", "5e-324", "1e12", "1e30", "1e300", "9" * 25)
NOT_FINITE = ("nan", ".nan", "inf", "-inf", "1e999")
UNITS = ("", "psi", "psig", "bara", "degF", "K", "%", "m", "mi", "s", "gpm", "kg/s", "dB", "m/0")
WORDS = ("", " ", "x", "a.b", ".", "${UNSET}", "$size", "=1+1", "é²℃", "\u202e", "\0", "x" * 5000)
JUNK = (None, True, 0, -1, 0.5, 2**64, [], {}, [[]], [None], [1, 2], {"x": 1}, {"": {}}, *WORDS)
TIMES = ("0001-01-01", "9999-12-31 23:59:59", "2024-02-30", "1/2/3", "25:61", "2024-01-01T00+99:99")
ENCODINGS = ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "utf-7", "cp1252", "cp500", "shift_jis")
BOMB = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(60))
SPLICES = (
    *(BOMB, "[" * 5000, "{a: " * 500, "&a [*a]", "<<: 1\n", "? [a]\n: b\n", "!!binary ", "\n---\n"),
    *("\t", "\0", "\r", '"', "'", ",", ";", "sep=\n", 'sep="\n', "\ufeff", "\x85", "9" * 5000),
)


def a_number(random, near):
    """Return the text of a number that is out of scale, at an extreme, or not finite."""
    return random.choice(
        random.choices(
            ([f"{near * factor:.6g}" for factor in FACTORS], EXTREMES, NOT_FINITE), (10, 10, 1)
        )[0]
    )


def requantified(random, written):
    """Change one number in a value, or else its unit."""
    text = str(written)
    found = random.choice(list(NUMBER.finditer(text)))
    if random.random() < 0.08:
        return f"{text[: found.end()]} {random.choice(UNITS)}"
    number = a_number(random, float(found[0]))
    if isinstance(written, str) or number in NOT_FINITE:
        return text[: found.start()] + number + text[found.end() :]
    return json.loads(number)


def entries(data, place=()):
    """Yield every value's holder, key and place."""
    if isinstance(data, dict | list):
        for key in list(data) if isinstance(data, dict) else range(len(data)):
            yield data, key, (*place, key)
            yield from entries(data[key], (*place, key))


def spoilt_data(random, data):
    """Return a copy with a change or a few, and the changes in words."""
    data, changes = copy.deepcopy(data), []
    for _ in range(random.choice((1, 1, 1, 2, 3))):
        if every := list(entries(data)):
            changes.append(_change(random, every))
    return data, "; ".join(changes)


def _change(random, every):
    plain = [each for each in every if not isinstance(each[0][each[1]], dict | list)]
    numeric = [each for each in plain if NUMBER.search(str(each[0][each[1]])[:100])]
    how = random.choices(("number", "junk", "borrow", "remove", "add"), (12, 3, 2, 2, 1))[0]
    holder, key, place = random.choice(numeric if how == "number" and numeric else every)
    other, name, _ = random.choice(every)
    if how == "remove":
        del holder[key]
        return f"{'.'.join(map(str, place))} removed"
    if how == "add" and isinstance(holder, list):
        holder.insert(key, copy.deepcopy(holder[key]))
    elif how == "add":
        key = random.choice((str(name), f"{key}_2", random.choice(WORDS)[:100]))
        holder[key] = copy.deepcopy(other[name] if key == name else holder[place[-1]])
    elif how == "number" and numeric:
        holder[key] = requantified(random, holder[key])
    else:
        holder[key] = copy.deepcopy(other[name] if how == "borrow" else random.choice(JUNK))
    return f"{'.'.join(map(str, (*place[:-1], key)))} = {holder[key]!r:.60}"


def spoilt_bytes(random, content):
    at, how = random.randrange(len(content)), random.randrange(4)
    if how == 0:
        return content[:at], f"cut at byte {at}"
    if how == 1:
        noise = random.randbytes(random.choice((1, 4, 100)))
        return content[:at] + noise + content[at + len(noise) :], f"noise at byte {at}"
    if how == 2:
        encoding, cut = random.choice(ENCODINGS), random.choice((None, -1))
        return content.decode(errors="replace").encode(encoding, "replace")[:cut], encoding
    splice, at = random.choice(SPLICES), random.choice((0, at, len(content)))
    return content[:at] + splice.encode() + content[at:], f"{splice[:12]!r} at byte {at}"


def as_yaml(data):
    return yaml.dump(data, Dumper=yaml.CSafeDumper, sort_keys=False, encoding="utf-8")


def spoilt_yaml(random, data):
    if random.random() < 0.06:
        return spoilt_bytes(random, as_yaml(data))
    data, change = spoilt_data(random, data)
    return as_yaml(data), change


def spoilt_table(random, rows):
    """Return it as delimited text or as a workbook."""
    rows, change = spoilt_data(random, rows)
    rows = [list(map(str, row)) if isinstance(row, list) else [str(row)] for row in rows]
    if random.random() < 0.15 and (row := random.choice(rows)):
        row[0] = random.choice(TIMES)
        change += f"; a row starts {row[0]}"
    content = _workbook(rows) if random.random() < 0.1 else _text(rows, random.choice(",,;\t"))
    if random.random() < 0.25:
        content, damage = spoilt_bytes(random, content)
        change += f"; {damage}"
    return content, change


def _text(rows, delimiter):
    csv.writer(text := io.StringIO(), delimiter=delimiter).writerows(rows)
    return text.getvalue().encode()


def _workbook(rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append([cell.replace("\0", "") for cell in row])
    book.save(saved := io.BytesIO())
    return saved.getvalue()
