#include "base/error.h"

#include <errno.h>

/* G_DEFINE_QUARK() keeps it in a variable that threads would race for. */
GQuark pit_error_quark(void)
{
    return g_quark_from_static_string("pit_error");
}

/* GLib 2.74 makes its C locale when the first number is parsed. A second thread that waits for that
 * can be left with errno set, and g_ascii_string_to_signed() then refuses a good number. So it is
 * done before there are threads, and in this file because every program links it. */
__attribute__((constructor)) static void prepare_number_parsing(void)
{
    g_ascii_strtoll("0", NULL, 10);
}

static PitError code_for_errno(int number)
{
    switch (number) {
    case ENOENT:
    case ENOTDIR:
        return PIT_ERROR_NOT_FOUND;
    case EACCES:
    case EPERM:
    case EROFS:
        return PIT_ERROR_PERMISSION;
    case ENOSPC:
    case EDQUOT:
    case EFBIG:
        return PIT_ERROR_NO_SPACE;
    case EEXIST:
        return PIT_ERROR_EXISTS;
    default:
        return PIT_ERROR_IO;
    }
}

void pit_set_errno_error(GError **error, int number, const char *name, const char *action)
{
    g_set_error(error, PIT_ERROR, (int)code_for_errno(number), "%s: cannot %s: %s", name, action,
                g_strerror(number));
}

void pit_warn(const PitWarner *warner, gboolean is_damage, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    g_debug("%s", text);
    warner->warn(warner->data, is_damage, text);
}

gboolean pit_check_cancel(const gint *cancel, GError **error)
{
    return !cancel || !g_atomic_int_get(cancel) || PIT_FAIL(error, CANCELLED, "interrupted");
}
