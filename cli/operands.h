/* What the operands of a conversion stand for. */
#pragma once

#include "image/formats.h"

/* `given` is NULL for the default name, and may be a folder that ends in a slash. */
char *cli_name_image(const char *source, const char *given, const PitFormat *format);
/* Whether the file after the operand `first` is one more source, and not the target. */
gboolean cli_is_another_image(const char *path, const char *first, const PitFormat *format,
                              const PitOpenOptions *options);
