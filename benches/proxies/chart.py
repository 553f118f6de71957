"""Bars of CPU time. The chart brings its own background, so any page can show it."""

from html import escape
from statistics import median

from measure import Results

# Each group has a scale of its own, so that large responses do not dwarf the rest.
GROUPS = {
    "Small responses": (
        ("deployed", "deployed-pgo", "nginx-log"),
        ("known", "known-pgo", "haproxy-jwt"),
        ("new", "new-pgo", "envoy-jwt"),
        ("public", "pingora"),
        ("connect", "nginx-connect"),
    ),
    "Responses of 100 KB, on a scale of their own": (("100kb", "nginx-100kb"),),
    "Responses of 5 MB, on a scale of their own": (("5mb", "nginx-5mb", "nginx-5mb-short"),),
}
WIDTH, BARS_LEFT, LONGEST_BAR, ROW, GAP = 800, 340, 400, 22, 10


def chart(results: Results) -> str:
    times = {name: median(sample.cpu_us for sample in result.rounds) for name, result in results.items()}
    lines = ['<text x="16" y="28" font-size="15" font-weight="bold">CPU microseconds a request (less is better)</text>']
    top = 42
    for title, comparisons in GROUPS.items():
        shown = [present for names in comparisons if (present := [name for name in names if name in times])]
        if not shown:
            continue
        longest = max(times[name] for names in shown for name in names)
        lines.append(f'<text x="16" y="{top + 14}" fill="#59636e">{title}</text>')
        top += ROW
        for names in shown:
            for name in names:
                lines += bar(top, results[name].label, times[name], longest, is_headline=name == "deployed")
                top += ROW
            top += GAP
    head = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{top}" viewBox="0 0 {WIDTH} {top}"'
        ' font-family="sans-serif" font-size="13" fill="#1f2328">',
        f'<rect width="{WIDTH}" height="{top}" rx="6" fill="#fff"/>',
    ]
    return "\n".join([*head, *lines, "</svg>\n"])


def bar(top: int, label: str, cpu_us: float, longest: float, is_headline: bool) -> list[str]:
    width = round(LONGEST_BAR * cpu_us / longest)
    colour = "#0969da" if label.startswith("vpgate") else "#8c959f"
    weight = ' font-weight="bold"' if is_headline else ""
    return [
        f'<text x="{BARS_LEFT - 10}" y="{top + 14}" text-anchor="end"{weight}>{escape(label)}</text>',
        f'<rect x="{BARS_LEFT}" y="{top}" width="{width}" height="18" fill="{colour}"/>',
        f'<text x="{BARS_LEFT + width + 6}" y="{top + 14}"{weight}>{cpu_us:,.0f}</text>',
    ]
