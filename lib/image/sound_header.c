#include "image/sound_header.h"

#include "base/bytes.h"
#include "cd/address.h"
#include "cd/sectors.h"

enum {
    NAME_SIZE = 4,
    MAX_CHUNK_HEAD = 24,
    MAX_CHUNKS = 1000,
    RF64_DATA_SIZE = 28, /* in the ds64 chunk, which comes first (EBU Tech 3306) */
    ID3_HEAD_SIZE = 10,
    FLAC_MD5_OFFSET = 26, /* in the STREAMINFO block, which comes first (RFC 9639, 8.2) */
};

typedef struct {
    char magic[NAME_SIZE + 1], sound_chunk[NAME_SIZE + 1];
    guint first, head_size, alignment;
} Container;

static const Container containers[] = {
    { "RIFF", "data", 12, 8, 2 },
    { "RF64", "data", 12, 8, 2 },
    { "FORM", "SSND", 12, 8, 2 },
    { "riff", "data", 40, 24, 8 },
};

typedef struct {
    guint64 start, size;
} Samples;

static guint64 chunk_size(const Container *container, const guint8 *head)
{
    if (container->head_size == MAX_CHUNK_HEAD)
        return pit_load_le64(head + 16) - MAX_CHUNK_HEAD;
    return (container->magic[0] == 'F' ? pit_load_be32 : pit_load_le32)(head + NAME_SIZE);
}

static Samples find_chunk(PitSource *file, guint64 at, const Container *container)
{
    guint8 head[MAX_CHUNK_HEAD];

    for (int left = MAX_CHUNKS;
         left > 0 && pit_source_read(file, at, head, container->head_size, NULL); left--) {
        const guint64 size = chunk_size(container, head);

        at += container->head_size;
        if (memcmp(head, container->sound_chunk, NAME_SIZE) == 0)
            return (Samples){ at, size };
        at += MIN(size, file->size) + -size % container->alignment;
    }
    return (Samples){ 0 };
}

/* The tag's size has seven bits in each byte. */
guint64 pit_sound_skip_tag(PitSource *file)
{
    guint8 head[ID3_HEAD_SIZE];

    if (!pit_source_read(file, 0, head, sizeof head, NULL) || memcmp(head, "ID3", 3) != 0)
        return 0;
    return sizeof head + (guint64)(head[6] << 21 | head[7] << 14 | head[8] << 7 | head[9]);
}

static Samples find_samples(PitSource *file)
{
    const guint64 start = pit_sound_skip_tag(file);
    guint8 head[RF64_DATA_SIZE + sizeof(guint64)];
    Samples samples = { 0 };

    if (!pit_source_read(file, start, head, sizeof head, NULL))
        return samples;
    if (memcmp(head, ".snd", NAME_SIZE) == 0)
        return (Samples){ start + pit_load_be32(head + 4), pit_load_be32(head + 8) };
    for (gsize i = 0; i < G_N_ELEMENTS(containers); i++) {
        if (memcmp(head, containers[i].magic, NAME_SIZE) == 0)
            samples = find_chunk(file, start + containers[i].first, &containers[i]);
    }
    if (memcmp(head, "RF64", NAME_SIZE) == 0)
        samples.size = pit_load_le64(head + RF64_DATA_SIZE);
    return samples;
}

guint64 pit_sound_count_missing(PitSource *file)
{
    const Samples samples = find_samples(file);
    const guint64 present = file->size - MIN(file->size, samples.start);

    /* A program that writes to a pipe cannot know the length, and states a huge one. */
    return samples.size > (guint64)PIT_LBA_LIMIT * PIT_SECTOR_SIZE
               ? 0
               : samples.size - MIN(samples.size, present);
}

gboolean pit_sound_get_md5(PitSource *file, guint8 *md5)
{
    guint8 head[FLAC_MD5_OFFSET + PIT_MD5_SIZE];

    if (!pit_source_read(file, pit_sound_skip_tag(file), head, sizeof head, NULL) ||
        memcmp(head, "fLaC", NAME_SIZE) != 0)
        return FALSE;
    memcpy(md5, head + FLAC_MD5_OFFSET, PIT_MD5_SIZE);
    return !pit_all_zero(md5, PIT_MD5_SIZE);
}
