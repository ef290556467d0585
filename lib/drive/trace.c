#include "drive/trace.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>
#include <sys/utsname.h>

#include "base/bytes.h"
#include "base/error.h"
#include "base/text.h"
#include "cd/address.h"
#include "config.h"
#include "drive/opcodes.h"

#define BYTES_PER_LINE 32

struct PitTrace {
    char *path;
    FILE *file; /* NULL after a failure */
    int error_number;
    gint64 start;
};

/* Each entry goes out at once: the run that needs a report may be one that has to be killed. */
static void put(PitTrace *trace, const char *text)
{
    if (!trace->file || (fputs(text, trace->file) != EOF && fflush(trace->file) == 0))
        return;
    trace->error_number = errno;
    fclose(g_steal_pointer(&trace->file));
}

gboolean pit_trace_check_path(const char *path, GError **error)
{
    struct stat info;

    return !path || stat(path, &info) != 0 || S_ISCHR(info.st_mode) || S_ISFIFO(info.st_mode) ||
           PIT_FAIL(error, ARGUMENT, "%s: exists; give the trace a new name", path);
}

PitTrace *pit_trace_open(const char *path, GError **error)
{
    /* Opening a pipe that nobody reads must fail, and not wait. */
    const int fd = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC | O_NONBLOCK, 0666);
    FILE *file = fd >= 0 && fcntl(fd, F_SETFL, 0) == 0 ? fdopen(fd, "w") : NULL;
    struct utsname system = { 0 };

    if (!file) {
        pit_set_errno_error(error, errno, path, "create");
        return NULL;
    }
    g_autoptr(PitTrace) trace = g_atomic_rc_box_new(PitTrace);
    *trace = (PitTrace){ g_strdup(path), file, 0, g_get_monotonic_time() };
    uname(&system);
    pit_trace_note(trace, "Pitland " PIT_VERSION " on %s %s %s", system.sysname, system.release,
                   system.machine);
    return pit_trace_check(trace, error) ? g_steal_pointer(&trace) : NULL;
}

PitTrace *pit_trace_ref(PitTrace *trace)
{
    return g_atomic_rc_box_acquire(trace);
}

static void clear_trace(gpointer data)
{
    PitTrace *trace = data;

    if (trace->file)
        fclose(trace->file);
    g_free(trace->path);
}

void pit_trace_unref(PitTrace *trace)
{
    g_atomic_rc_box_release_full(trace, clear_trace);
}

gboolean pit_trace_check(PitTrace *trace, GError **error)
{
    if (!trace || trace->error_number == 0)
        return TRUE;
    pit_set_errno_error(error, trace->error_number, trace->path, "write");
    trace->error_number = 0;
    return FALSE;
}

void pit_trace_note(PitTrace *trace, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    g_debug("%s", text);
    if (!trace)
        return;

    g_autofree char *safe = pit_text_printable(text);
    g_autofree char *line = g_strconcat("# ", safe, "\n", NULL);
    put(trace, line);
}

static void append_hex(GString *text, const guint8 *bytes, gsize size)
{
    for (gsize i = 0; i < size; i++)
        g_string_append_printf(text, "%02x", bytes[i]);
}

static void append_range(GString *text, const guint8 *cdb)
{
    if (cdb[0] == PIT_OP_READ_CD)
        g_string_append_printf(text, " lba=%d count=%d", (gint32)pit_load_be32(cdb + 2), cdb[8]);
    else if (cdb[0] == PIT_OP_READ_CD_MSF)
        g_string_append_printf(text, " lba=%d count=%d", pit_msf_to_lba(cdb + 3),
                               pit_msf_to_lba(cdb + 6) - pit_msf_to_lba(cdb + 3));
}

static void append_reply(GString *text, const PitReply *reply)
{
    static const char *const kinds[] = {
        [PIT_REPLY_LOST] = "lost", [PIT_REPLY_GOOD] = "good",       [PIT_REPLY_SENSE] = "failed",
        [PIT_REPLY_BUSY] = "busy", [PIT_REPLY_REFUSED] = "refused",
    };

    g_string_append_printf(text, " -> %s status=%02x host=%02x driver=%02x", kinds[reply->kind],
                           reply->status, reply->host_status, reply->driver_status);
    g_string_append_printf(text, " sense=%02X/%02X/%02X residue=%zu", reply->key, reply->code,
                           reply->qualifier, reply->residue);
    if (reply->has_address)
        g_string_append_printf(text, " at=%d", reply->address);
    if (reply->error_number)
        g_string_append_printf(text, " errno=%d", reply->error_number);
}

void pit_trace_command(PitTrace *trace, const PitCommand *command, const PitReply *reply,
                       gint64 start, gint64 end)
{
    if (!trace)
        return;

    const PitOpcode *opcode = pit_opcode(command->cdb.bytes[0]);
    const gint64 since = (start - trace->start) / G_TIME_SPAN_MILLISECOND;
    g_autoptr(GString) text = g_string_new(NULL);

    /* Whole numbers, since %f would follow the user's locale. */
    g_string_printf(text, "%d.%03d %s", (int)(since / 1000), (int)(since % 1000), opcode->name);
    append_range(text, command->cdb.bytes);
    g_string_append(text, " cdb=");
    append_hex(text, command->cdb.bytes, sizeof command->cdb.bytes);
    g_string_append_printf(text, " size=%zu", command->size);
    append_reply(text, reply);
    g_string_append_printf(text, " ms=%d\n", (int)((end - start) / G_TIME_SPAN_MILLISECOND));

    const gsize shown = opcode->gives_sectors ? 0
                        : command->to_drive   ? command->size
                                              : command->size - reply->residue;
    for (gsize at = 0; at < shown; at += BYTES_PER_LINE) {
        g_string_append(text, "    ");
        append_hex(text, command->buffer + at, MIN(shown - at, BYTES_PER_LINE));
        g_string_append_c(text, '\n');
    }
    put(trace, text->str);
}
