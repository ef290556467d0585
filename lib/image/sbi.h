/* An SBI file lists the Q frames that LibCrypt broke on purpose, for images without a subchannel.
 */
#pragma once

#include "image/formats.h"
#include "image/fragments.h"

/* Applies the one beside `sheet`, if there is one. */
gboolean pit_sbi_apply(const PitImageFile *sheet, PitFragmentReader *image, GError **error);
