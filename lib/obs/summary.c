#include "obs/summary.h"

#include "base/bytes.h"

/* A last page is padded with zeros to this size. */
#define MAX_PADDING 512

static gboolean check_rest(const PitObsInput *input, guint64 end, GError **error)
{
    guint8 rest[MAX_PADDING];
    const gssize size = input->read(input->data, end, rest, sizeof rest, error);

    if (size == sizeof rest || (size > 0 && !pit_all_zero(rest, (gsize)size)))
        pit_warn(&input->warner, FALSE,
                 "%s: the stream ends at byte %" G_GUINT64_FORMAT
                 ", and what follows is not described; \"pitland obs carve\" finds further streams",
                 input->name, end);
    return size >= 0;
}

/* As much of a check as there is without the setup, which tells how long each packet plays. */
static gboolean walk_packets(const PitObsInput *input, PitObsPackets *packets, guint64 *end,
                             GError **error)
{
    PitObsPacket packet;

    do {
        if (!pit_obs_packets_next(packets, &packet, error)) {
            g_prefix_error(error, "%s: ", input->name);
            return FALSE;
        }
    } while (packet.data);
    *end = packet.offset;
    return TRUE;
}

static gboolean count_samples(const PitObsInput *input, PitObsSummary *summary, GError **failure,
                              GError **error)
{
    g_autoptr(PitObsReader) reader = pit_obs_reader_open(input, error);
    PitObsAudio audio;

    if (!reader)
        return FALSE;
    summary->samples = 0;
    while (pit_obs_reader_next(reader, &audio, failure) && audio.data)
        summary->samples = (gint64)audio.end;
    return TRUE;
}

static gboolean has_setup(const PitObsInput *input, int id)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(GBytes) setup =
        id > 0 ? pit_obs_setups_require(input->setups, id, input->near, &error) : NULL;

    if (error)
        pit_warn(&input->warner, FALSE, "%s: only its pages are checked, since %s", input->name,
                 error->message);
    return !error;
}

/* Some whole streams lack the mark on their last page, so only a stated length proves a cut. */
static gboolean check_end(const PitObsInput *input, const PitObsPackets *packets, guint64 end,
                          guint64 length, GError **error)
{
    if (pit_obs_packets_saw_end(packets))
        return check_rest(input, end, error);
    if (length == 0)
        pit_warn(&input->warner, FALSE,
                 "%s: it has no last page and states no length, so it may be truncated",
                 input->name);
    return TRUE;
}

static gboolean check_granule(const PitObsInput *input, const PitObsPackets *packets, guint64 end,
                              guint64 length, GError **error)
{
    const guint64 granule = pit_obs_packets_get_granule(packets);

    return pit_obs_packets_saw_end(packets) || granule >= length ||
           PIT_FAIL(error, CORRUPT,
                    "%s: the stream is truncated: it ends at byte %" G_GUINT64_FORMAT
                    ", after %" G_GUINT64_FORMAT " of %" G_GUINT64_FORMAT " samples",
                    input->name, end, granule, length);
}

gboolean pit_obs_summarise(const PitObsInput *input, PitObsSummary *summary, GError **error)
{
    g_autoptr(PitObsPackets) packets = pit_obs_open_packets(input, &summary->info, error);
    g_autoptr(GError) failure = NULL;
    PitObsPacket setup;
    guint64 end = 0;

    if (!packets || !pit_obs_next_setup(packets, &summary->setup, &setup, error)) {
        g_prefix_error(error, "%s: ", input->name);
        return FALSE;
    }

    const guint64 length = summary->info.length;
    const gboolean can_count = has_setup(input, summary->setup);
    summary->samples = length > 0 ? (gint64)length : -1;
    if (can_count && !count_samples(input, summary, &failure, error))
        return FALSE;
    if (!failure && walk_packets(input, packets, &end, &failure) &&
        (can_count || check_granule(input, packets, end, length, &failure)))
        return check_end(input, packets, end, length, error);
    if (!g_error_matches(failure, PIT_ERROR, PIT_ERROR_CORRUPT)) {
        g_propagate_error(error, g_steal_pointer(&failure));
        return FALSE;
    }
    pit_warn(&input->warner, TRUE, "%s", failure->message);
    return TRUE;
}
