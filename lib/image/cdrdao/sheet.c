#include "image/cdrdao/sheet.h"

#include "base/error.h"

#define MAX_PIECES 1024
#define MAX_BYTES  ((guint64)PIT_LBA_LIMIT * (PIT_SECTOR_SIZE + PIT_SUBCHANNEL_SIZE))

typedef struct {
    PitLexer *lexer;
    PitCdrdaoSheet *sheet;
    const PitReader *reader;
    PitCdrdaoTrack *track;
    int n_pieces;
    gboolean has_start, has_packed_subchannel;
} Parser;

static const struct {
    const char *word;
    PitTrackMode mode;
    PitStorage storage;
} modes[] = {
    { "AUDIO", PIT_TRACK_AUDIO, PIT_STORED_RAW },
    { "MODE0", PIT_TRACK_MODE0, PIT_STORED_MODE2 }, /* only for zeros; it has that size */
    { "MODE1", PIT_TRACK_MODE1, PIT_STORED_MODE1 },
    { "MODE1_RAW", PIT_TRACK_MODE1, PIT_STORED_RAW },
    { "MODE2", PIT_TRACK_MODE2, PIT_STORED_MODE2 },
    { "MODE2_RAW", PIT_TRACK_MODE2, PIT_STORED_RAW },
    { "MODE2_FORM1", PIT_TRACK_MODE2, PIT_STORED_FORM1 },
    { "MODE2_FORM2", PIT_TRACK_MODE2, PIT_STORED_FORM2 },
    { "MODE2_FORM_MIX", PIT_TRACK_MODE2, PIT_STORED_MODE2 },
};

static gboolean accept_mode(PitLexer *lexer, PitFragment *type)
{
    for (gsize i = 0; i < G_N_ELEMENTS(modes); i++) {
        if (pit_lexer_accept(lexer, modes[i].word)) {
            type->mode = modes[i].mode;
            type->storage = modes[i].storage;
            return TRUE;
        }
    }
    return FALSE;
}

static void accept_subchannel(Parser *parser, PitFragment *type)
{
    const gboolean is_packed = pit_lexer_accept(parser->lexer, "RW");

    if (is_packed || pit_lexer_accept(parser->lexer, "RW_RAW"))
        type->subchannel = PIT_SUBCHANNEL_INTERLEAVED;
    parser->has_packed_subchannel |= is_packed;
}

/* The minutes have been taken. */
static int finish_time(PitLexer *lexer, guint64 minutes)
{
    const int seconds = (int)pit_lexer_take_number(lexer, "seconds", 59);

    pit_lexer_expect(lexer, ":");

    const int frames = (int)pit_lexer_take_number(lexer, "frames", PIT_SECTORS_PER_SECOND - 1);
    if (minutes > 999)
        pit_lexer_fail(lexer, "minutes must be at most 999");
    return lexer->error ? 0 : pit_msf_to_frames((int)minutes, seconds, frames);
}

static int take_time(PitLexer *lexer)
{
    const guint64 minutes = pit_lexer_take_number(lexer, "a time", MAX_BYTES);

    pit_lexer_expect(lexer, ":");
    return finish_time(lexer, minutes);
}

/* A length is a time, or a number of units: samples or bytes. Returns bytes. */
static guint64 take_length(PitLexer *lexer, gsize stride, gsize unit)
{
    const guint64 number = pit_lexer_take_number(lexer, "a length", MAX_BYTES);

    return pit_lexer_accept(lexer, ":") ? (guint64)finish_time(lexer, number) * stride
                                        : number * unit;
}

static void add_piece(Parser *parser, PitCdrdaoPiece piece)
{
    g_array_append_val(parser->track->pieces, piece);
    if (++parser->n_pieces > MAX_PIECES)
        pit_lexer_fail(parser->lexer, "a sheet may have at most %d files and gaps", MAX_PIECES);
}

static void add_zeros(Parser *parser, PitTrackMode mode, guint64 size)
{
    add_piece(parser, (PitCdrdaoPiece){ .mode = mode, .size = size, .line = parser->lexer->line });
}

/* cdrdao allows FILE only for audio, but libcdio's sheets have it for data too. */
static void parse_file(Parser *parser, gboolean has_start)
{
    PitLexer *lexer = parser->lexer;
    const PitFragment *type = &parser->track->type;
    const gsize stride = pit_fragment_sector_size(type);
    const gsize unit = has_start && type->mode == PIT_TRACK_AUDIO ? PIT_SAMPLE_SIZE : 1;
    PitCdrdaoPiece piece = { .line = lexer->line };

    piece.name = pit_lexer_take_string(lexer, "a file's name in quotes");
    piece.swaps = pit_lexer_accept(lexer, "SWAP");
    if (pit_lexer_accept(lexer, "#"))
        piece.offset = pit_lexer_take_number(lexer, "an offset", G_MAXINT64 / 2);
    if (has_start && lexer->kind == PIT_TOKEN_NUMBER)
        piece.start = take_length(lexer, stride, unit);
    if (lexer->kind == PIT_TOKEN_NUMBER)
        piece.size = take_length(lexer, stride, unit);
    add_piece(parser, piece);
}

/* Zeros may be of another mode than their track. Their length is kept in the track's own bytes. */
static void parse_zeros(Parser *parser)
{
    PitFragment type = parser->track->type;

    accept_mode(parser->lexer, &type);
    accept_subchannel(parser, &type);

    const gsize stride = MAX(pit_fragment_sector_size(&type), 1);
    const guint64 size = take_length(parser->lexer, stride, 1);
    add_zeros(parser, type.mode,
              size / stride * pit_fragment_sector_size(&parser->track->type) + size % stride);
}

static PitCdrdaoMark take_mark(const Parser *parser)
{
    return (PitCdrdaoMark){ parser->lexer->kind == PIT_TOKEN_NUMBER ? take_time(parser->lexer) : -1,
                            parser->track->pieces->len };
}

static void set_start(Parser *parser, PitCdrdaoMark mark)
{
    if (parser->has_start)
        pit_lexer_fail(parser->lexer, "the track's start is given twice");
    parser->has_start = TRUE;
    parser->track->start = mark;
}

static gboolean accept_content(Parser *parser)
{
    PitLexer *lexer = parser->lexer;
    PitCdrdaoTrack *track = parser->track;
    const gsize stride = pit_fragment_sector_size(&track->type);

    if (pit_lexer_accept(lexer, "FILE") || pit_lexer_accept(lexer, "AUDIOFILE")) {
        parse_file(parser, TRUE);
    } else if (pit_lexer_accept(lexer, "DATAFILE")) {
        parse_file(parser, FALSE);
    } else if (pit_lexer_accept(lexer, "SILENCE")) {
        add_zeros(parser, track->type.mode, take_length(lexer, stride, PIT_SAMPLE_SIZE));
    } else if (pit_lexer_accept(lexer, "ZERO")) {
        parse_zeros(parser);
    } else if (pit_lexer_accept(lexer, "PREGAP")) {
        add_zeros(parser, track->type.mode, (guint64)take_time(lexer) * stride);
        set_start(parser, (PitCdrdaoMark){ -1, track->pieces->len });
    } else if (pit_lexer_accept(lexer, "START")) {
        set_start(parser, take_mark(parser));
    } else if (pit_lexer_accept(lexer, "END")) {
        track->end = take_mark(parser);
    } else if (pit_lexer_accept(lexer, "INDEX")) {
        if (track->n_indexes == PIT_MAX_INDEX - 1)
            pit_lexer_fail(lexer, "a track has no index after %d", PIT_MAX_INDEX);
        else
            track->indexes[track->n_indexes++] = take_time(lexer);
    } else {
        return FALSE;
    }
    return TRUE;
}

static void parse_code(const Parser *parser, char *code, gsize size,
                       gboolean (*is_valid)(const char *), const char *what)
{
    const int line = parser->lexer->line;
    g_autofree char *text = pit_lexer_take_string(parser->lexer, what);

    if (is_valid(text))
        g_strlcpy(code, text, size);
    else if (!parser->lexer->error)
        pit_reader_warn(parser->reader, "line %d: this is not %s, and is not kept", line, what);
}

static gboolean accept_attribute(Parser *parser)
{
    PitLexer *lexer = parser->lexer;
    PitCdrdaoSheet *sheet = parser->sheet;
    PitCdrdaoTrack *track = parser->track;

    if (pit_lexer_accept(lexer, "NO")) {
        if (!pit_lexer_accept(lexer, "COPY") && !pit_lexer_accept(lexer, "PRE_EMPHASIS"))
            pit_lexer_miss(lexer, "COPY or PRE_EMPHASIS");
    } else if (pit_lexer_accept(lexer, "COPY")) {
        track->flags |= PIT_FLAG_COPY_PERMITTED;
    } else if (pit_lexer_accept(lexer, "PRE_EMPHASIS")) {
        track->flags |= PIT_FLAG_PRE_EMPHASIS;
    } else if (pit_lexer_accept(lexer, "FOUR_CHANNEL_AUDIO")) {
        track->flags |= PIT_FLAG_FOUR_CHANNELS;
    } else if (pit_lexer_accept(lexer, "ISRC")) {
        parse_code(parser, track->isrc, sizeof track->isrc, pit_is_isrc, "an ISRC");
    } else if (pit_lexer_accept(lexer, "CD_TEXT")) {
        pit_cdrdao_titles_parse(&sheet->titles, sheet->first_number + sheet->n_tracks - 1, lexer);
    } else {
        return pit_lexer_accept(lexer, "TWO_CHANNEL_AUDIO");
    }
    return TRUE;
}

static void clear_piece(gpointer data)
{
    g_free(((PitCdrdaoPiece *)data)->name);
}

static void parse_track(Parser *parser)
{
    PitLexer *lexer = parser->lexer;
    PitCdrdaoSheet *sheet = parser->sheet;

    if (sheet->first_number + sheet->n_tracks > PIT_MAX_TRACKS) {
        pit_lexer_fail(lexer, "a disc has no track after %d", PIT_MAX_TRACKS);
        return;
    }
    PitCdrdaoTrack *track = parser->track = &sheet->tracks[sheet->n_tracks++];
    track->line = lexer->line;
    track->pieces = g_array_new(FALSE, FALSE, sizeof(PitCdrdaoPiece));
    g_array_set_clear_func(track->pieces, clear_piece);
    parser->has_start = FALSE;
    if (!accept_mode(lexer, &track->type))
        pit_lexer_miss(lexer, "a mode such as AUDIO or MODE1");
    if (track->type.mode == PIT_TRACK_MODE0)
        pit_lexer_fail(lexer, "only ZERO can be MODE0");
    accept_subchannel(parser, &track->type);
    while (accept_attribute(parser) || accept_content(parser))
        continue;
    if (pit_lexer_accept(lexer, "FIFO"))
        pit_lexer_fail(lexer, "a FIFO cannot be read as an image");
}

static gboolean accept_heading(Parser *parser)
{
    PitLexer *lexer = parser->lexer;
    PitCdrdaoSheet *sheet = parser->sheet;

    if (pit_lexer_accept(lexer, "CD_ROM_XA")) {
        sheet->session_format = PIT_SESSION_XA;
    } else if (pit_lexer_accept(lexer, "CD_I")) {
        sheet->session_format = PIT_SESSION_CD_I;
    } else if (pit_lexer_accept(lexer, "CATALOG")) {
        parse_code(parser, sheet->catalog, sizeof sheet->catalog, pit_is_catalog,
                   "a 13-digit catalogue number");
    } else if (pit_lexer_accept(lexer, "FIRST_TRACK_NO")) {
        sheet->first_number = (int)pit_lexer_take_number(lexer, "a track number", PIT_MAX_TRACKS);
    } else if (pit_lexer_accept(lexer, "CD_TEXT")) {
        pit_cdrdao_titles_parse(&sheet->titles, 0, lexer);
    } else {
        return pit_lexer_accept(lexer, "CD_DA") || pit_lexer_accept(lexer, "CD_ROM");
    }
    return TRUE;
}

PitCdrdaoSheet *pit_cdrdao_sheet_parse(char *const *lines, const PitReader *reader, GError **error)
{
    g_autoptr(PitCdrdaoSheet) sheet = g_rc_box_new0(PitCdrdaoSheet);
    g_auto(PitLexer) lexer = { 0 };
    Parser parser = { .lexer = &lexer, .sheet = sheet, .reader = reader };

    sheet->first_number = 1;
    sheet->titles.text = pit_cd_text_decode(NULL);
    pit_lexer_init(&lexer, lines);
    while (accept_heading(&parser))
        continue;
    while (pit_lexer_accept(&lexer, "TRACK"))
        parse_track(&parser);
    if (lexer.kind != PIT_TOKEN_END || sheet->n_tracks == 0)
        pit_lexer_miss(&lexer, sheet->n_tracks ? "a command of cdrdao's" : "TRACK");
    if (lexer.error) {
        g_propagate_error(error, g_steal_pointer(&lexer.error));
        return NULL;
    }
    if (parser.has_packed_subchannel)
        pit_reader_warn(reader, "its RW subchannel is as a drive has decoded it, not as on the "
                                "disc; it is kept as it is");
    return g_steal_pointer(&sheet);
}

void pit_cdrdao_sheet_free(PitCdrdaoSheet *sheet)
{
    for (int i = 0; i < sheet->n_tracks; i++)
        g_array_unref(sheet->tracks[i].pieces);
    pit_cd_text_free(sheet->titles.text);
    g_rc_box_release(sheet);
}
