#include "check/map.h"

#include <math.h>
#include <string.h>

#include "base/text.h"
#include "check/spiral.h"

/* The picture's unit is 10 micrometres, so that all its numbers are integers in any locale. */
#define UNIT 100
/* Marks closer than this would only be drawn on top of each other. */
#define RING_WIDTH 10
#define RING_STEPS 180

static const struct {
    const char *label, *colour;
} kinds[] = { { "Data track", "#b9cde5" }, { "Audio track", "#c9e3c1" } },
  marks[PIT_STATUS_COUNT] = {
      [PIT_STATUS_CORRECTED] = { "Corrected", "#1f5fbf" },
      [PIT_STATUS_UNCONFIRMED] = { "Unconfirmed or wrong", "#e08a00" },
      [PIT_STATUS_UNREADABLE] = { "Unreadable", "#c4161c" },
  };

static int radius_of(double lba)
{
    return (int)lround(pit_spiral_radius(lba) * UNIT);
}

static void put_point(GString *svg, int radius, double turns)
{
    g_string_append_printf(svg, "%ld %ld", lround(radius * sin(2 * G_PI * turns)),
                           lround(-radius * cos(2 * G_PI * turns)));
}

static void put_arc(GString *svg, int radius, double from, double to)
{
    g_string_append_c(svg, 'M');
    put_point(svg, radius, from);
    for (int half = 1; half <= 2; half++) {
        g_string_append_printf(svg, "A%d %d 0 0 1 ", radius, radius);
        put_point(svg, radius, from + (to - from) * half / 2);
    }
    g_string_append_c(svg, '\n');
}

static void draw_tracks(GString *svg, const PitDisc *disc)
{
    g_string_append(svg, "<circle r='6000' fill='#f1f1f1' stroke='#888' stroke-width='20'/>\n"
                         "<circle r='750' fill='#fff' stroke='#888' stroke-width='20'/>\n");
    for (const PitTrack *track = disc->tracks; track < disc->tracks + disc->n_tracks; track++) {
        const int inner = radius_of(track->index[0]), outer = radius_of(track->end);

        g_string_append_printf(svg,
                               "<circle r='%d' fill='none' stroke='%s' "
                               "stroke-width='%d'><title>Track %d</title></circle>\n"
                               "<circle r='%d' fill='none' stroke='#fff' stroke-width='8'/>\n",
                               (inner + outer) / 2, kinds[track->mode == PIT_TRACK_AUDIO].colour,
                               MAX(outer - inner, 20), track->number, inner);
        if (outer - inner > 160)
            g_string_append_printf(
                svg,
                "<text x='%d' y='55' font-size='160' fill='#555' text-anchor='middle'>%d</text>\n",
                -(inner + outer) / 2, track->number);
    }
}

/* A sector is some 16 mm long, far wider than a scratch. So all of it is drawn faintly, and solid
 * only where most of a ring's damaged sectors overlap. */
typedef struct {
    int radius;
    int hits[RING_STEPS + 1];
    GString *faint, *solid;
} Ring;

static void put_arcs(GString *path, const Ring *ring, int least)
{
    for (int step = 0, start = 0; step <= RING_STEPS; step++) {
        if (ring->hits[step] >= least)
            continue;
        if (step > start)
            put_arc(path, ring->radius, (double)start / RING_STEPS, (double)step / RING_STEPS);
        start = step + 1;
    }
}

static void flush_ring(Ring *ring)
{
    int most = 1;

    for (int step = 0; step < RING_STEPS; step++)
        most = MAX(most, ring->hits[step]);
    put_arcs(ring->faint, ring, 1);
    put_arcs(ring->solid, ring, most - most / 8);
    memset(ring->hits, 0, sizeof ring->hits);
}

static void add_sector(Ring *ring, const PitSpiral *spiral, int lba)
{
    const double from = pit_spiral_turns(spiral, lba), to = pit_spiral_turns(spiral, lba + 1);
    const int radius = radius_of(lba) / RING_WIDTH * RING_WIDTH;
    const int first = (int)((from - floor(from)) * RING_STEPS);

    if (radius != ring->radius)
        flush_ring(ring);
    ring->radius = radius;
    for (int step = 0; step <= (int)((to - from) * RING_STEPS); step++)
        ring->hits[(first + step) % RING_STEPS]++;
}

/* Returns the number of sectors. */
static int draw_marks(GString *svg, const PitSpiral *spiral, const GArray *ranges, PitStatus status)
{
    g_autoptr(GString) faint = g_string_new(NULL), solid = g_string_new(NULL);
    Ring ring = { .faint = faint, .solid = solid };
    int total = 0;

    for (guint i = 0; i < ranges->len; i++) {
        const PitRange *range = &g_array_index(ranges, PitRange, i);

        for (int k = 0; range->status == status && k < range->count; k++, total++)
            add_sector(&ring, spiral, range->lba + k);
    }
    flush_ring(&ring);
    g_string_append_printf(svg,
                           "<g class='%s' fill='none' stroke='%s' stroke-width='24'>\n<path "
                           "opacity='0.2' d='%s'/>\n<path d='%s'/>\n</g>\n",
                           pit_status_name(status), marks[status].colour, faint->str, solid->str);
    return total;
}

static void put_key(GString *svg, int row, const char *colour, const char *label, int count)
{
    const int y = -4600 + 620 * row;

    g_string_append_printf(
        svg, "<rect x='6600' y='%d' width='360' height='360' fill='%s'/><text x='7150' y='%d'>%s",
        y, colour, y + 300, label);
    if (count >= 0)
        g_string_append_printf(svg, ": %d", count);
    g_string_append(svg, "</text>\n");
}

GString *pit_draw_map(const PitDisc *disc, const GArray *ranges, const char *title)
{
    g_autofree char *printable = pit_text_printable(title);
    g_autofree char *escaped = g_markup_escape_text(printable, -1);
    g_autoptr(GArray) damage = pit_ranges_new();
    GString *svg = g_string_new(NULL);
    int row = 0;

    for (guint i = 0; i < ranges->len; i++) {
        const PitRange *range = &g_array_index(ranges, PitRange, i);

        for (int k = 0; marks[range->status].label && k < range->count; k++)
            pit_ranges_add(damage, range->lba + k, PIT_STATUS_UNREADABLE);
    }
    const PitSpiral spiral = pit_spiral_find(damage);

    g_string_append_printf(
        svg,
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='-6300 -7000 19600 13300' width='980' "
        "height='665' font-family='sans-serif' font-size='340'>\n"
        "<rect x='-6300' y='-7000' width='19600' height='13300' fill='#fff'/>\n"
        "<text x='-6000' y='-6400' font-weight='bold'>%s</text>\n",
        escaped);
    draw_tracks(svg, disc);
    for (; row < (int)G_N_ELEMENTS(kinds); row++)
        put_key(svg, row, kinds[row].colour, kinds[row].label, -1);
    for (PitStatus status = 0; status < PIT_STATUS_COUNT; status++) {
        if (marks[status].label)
            put_key(svg, row++, marks[status].colour, marks[status].label,
                    draw_marks(svg, &spiral, ranges, status));
    }
    g_string_append_printf(
        svg, "<text x='6600' y='-900' font-size='260' fill='#555'>%s</text>\n</svg>\n",
        spiral.is_fitted ? "Angles are fitted to damage that recurs each turn."
                         : "Angles assume 1.2 m/s and a pitch of 1.6 µm.");
    return svg;
}
