/* The libFuzzer targets. Each runs in a folder that seeds.sh has filled. */
#pragma once

#include "base/error.h"
#include "base/source.h"
#include "cd/disc.h"

typedef void FuzzTarget(const guint8 *bytes, gsize size);

FuzzTarget fuzz_image, fuzz_odi, fuzz_iso9660, fuzz_udf, fuzz_flac, fuzz_drive;
FuzzTarget fuzz_frames, fuzz_ecm, fuzz_obs, fuzz_odb, fuzz_csv;
FuzzTarget fuzz_cd_text, fuzz_lists;

extern const PitWarner fuzz_warner;

/* `bytes` must outlive the result. */
PitSource *fuzz_source(const guint8 *bytes, gsize size);
void fuzz_write(const char *path, const guint8 *bytes, gsize size);
/* Passes on `ok`, having checked that there is an error just if it is FALSE, and cleared that. */
gboolean fuzz_check(gboolean ok, GError **error);
/* Does to an open disc what the elements do. */
void fuzz_use_disc(const PitDisc *disc);
