/* Errors that libpitland reports. */
#ifndef PITLAND_ERROR_H
#define PITLAND_ERROR_H

#include <glib.h>

#include <pitland/export.h>

G_BEGIN_DECLS

#define PIT_ERROR (pit_error_quark())

/* Every message names the cause and the file, line or sector. Later releases may add codes. */
typedef enum {
    PIT_ERROR_IO,
    PIT_ERROR_NOT_FOUND,
    PIT_ERROR_PERMISSION,
    PIT_ERROR_NO_SPACE,
    PIT_ERROR_EXISTS,
    PIT_ERROR_UNKNOWN_FORMAT, /* neither a drive nor an image */
    PIT_ERROR_UNSUPPORTED,    /* recognised, but beyond this release */
    PIT_ERROR_CORRUPT,
    PIT_ERROR_NO_DISC,
    PIT_ERROR_DRIVE,
    PIT_ERROR_CANCELLED,
    PIT_ERROR_ARGUMENT,
} PitError;

PIT_API GQuark pit_error_quark(void);

G_END_DECLS

#endif
