#include "image/medium_choice.h"

#include <string.h>

#include "base/error.h"

enum {
    LONGEST_CD = 99 * 60 * PIT_SECTORS_PER_SECOND,
    /* ECMA-119, 8.4; ECMA-167, 2/9.1. */
    FIRST_DESCRIPTOR = 16,
    MAX_DESCRIPTORS = 16,
    AT_STANDARD = 1,
    AT_SYSTEM = 8,
    DESCRIPTOR_HEAD = 40,
};

static gboolean descriptor_says(const PitFragment *fragment, int position, gsize at,
                                const char *text)
{
    const guint64 skipped = (guint64)(FIRST_DESCRIPTOR + position) * pit_fragment_stride(fragment);
    guint8 head[DESCRIPTOR_HEAD];

    return pit_source_read(fragment->source, fragment->offset + skipped, head, sizeof head, NULL) &&
           memcmp(head + at, text, strlen(text)) == 0;
}

static gboolean has_udf(const PitFragment *fragment)
{
    for (int i = 0; i < MAX_DESCRIPTORS; i++) {
        if (descriptor_says(fragment, i, AT_STANDARD, "NSR0"))
            return TRUE;
    }
    return FALSE;
}

/* NULL for what may be a CD. The PS2's CDs name the same system as its DVDs, but have no UDF. */
static const char *find_sign_of_dvd(const PitFragment *fragment)
{
    if (fragment->count > LONGEST_CD)
        return "it is too large for a 99-minute CD";
    if (!descriptor_says(fragment, 0, AT_STANDARD, "CD001"))
        return NULL;
    if (descriptor_says(fragment, 0, AT_SYSTEM, "PSP GAME") ||
        descriptor_says(fragment, 0, AT_SYSTEM, "UMD "))
        return "its volume says that it is for the PSP";
    if (descriptor_says(fragment, 0, AT_SYSTEM, "PLAYSTATION") && has_udf(fragment))
        return "its volume is a PlayStation's and has UDF, as only PS2 DVDs do";
    return NULL;
}

void pit_choose_medium(PitFragmentReader *image, const PitFragment *fragment,
                       const PitOpenOptions *options)
{
    const PitMedium *wanted = pit_wanted_medium(options);
    const char *sign = wanted ? NULL : find_sign_of_dvd(fragment);
    const gboolean overflows = fragment->count > pit_medium_cd.lba_limit;
    PitReader *reader = &image->reader;

    reader->disc->medium =
        sign || overflows || wanted == &pit_medium_dvd ? &pit_medium_dvd : &pit_medium_cd;
    /* Some emulators take a DVD only in a CD's frames. */
    if (wanted)
        image->has_cd_frames = wanted == &pit_medium_cd;
    if (!wanted)
        reader->medium_reason = sign ? sign : "it fits a CD, and does not say that it is a DVD";
    else if (wanted == &pit_medium_cd && overflows)
        reader->medium_reason = "no CD is so long; a CHD will hold it as a CD's track, as asked";
    else
        reader->medium_reason = "the medium option says so";
}

gboolean pit_check_medium(const PitReader *reader, const PitOpenOptions *options, GError **error)
{
    const PitMedium *wanted = pit_wanted_medium(options), *medium = reader->disc->medium;

    if (!wanted || wanted == medium || (wanted == &pit_medium_cd && reader->medium_reason))
        return TRUE;
    return PIT_FAIL(error, ARGUMENT, "%s: is a %s, and cannot be taken as a %s%s", reader->name,
                    medium->name, wanted->name,
                    wanted == &pit_medium_dvd ? "; only an ISO can" : "");
}
