using System.Globalization;
using System.Text;
using Microsoft.Win32.SafeHandles;

namespace Nmr.Edge.Station.Storage;

/// <summary>How far <c>seq</c> has counted, kept outside the journal so that no number is used twice when the journal is lost.</summary>
/// <remarks>
/// Flushing it with every result would add to the card's wear. So numbers are reserved a block at a time, durably, and only a journal
/// that has lost results skips the rest of the block. The file is one line, rewritten in place: <c>format stored reserved</c>.
/// </remarks>
internal sealed class SeqMark : IDisposable
{
    public const string FileName = "seq";

    private const int Format = 1,
        Block = 100;

    private readonly SafeFileHandle _file;
    private readonly string _folder;

    /// <summary>Whether <see cref="Stored"/> is known to be the highest number used, and not just a lower bound.</summary>
    private bool _exact;

    public SeqMark(string folder)
    {
        _folder = folder;
        try
        {
            _file = File.OpenHandle(Path.Join(folder, FileName), FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.ReadWrite);
            var line = new byte[64];
            if (
                Encoding.ASCII.GetString(line, 0, RandomAccess.Read(_file, line, 0)).Split(' ', '\n') is ["1", var first, var second, ..]
                && long.TryParse(first, CultureInfo.InvariantCulture, out var stored)
                && long.TryParse(second, CultureInfo.InvariantCulture, out var reserved)
            )
            {
                (Stored, Reserved) = (stored, Math.Max(stored, reserved));
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw Failure(error);
        }
    }

    /// <summary>This result was stored, and perhaps later ones.</summary>
    public long Stored { get; private set; }

    /// <summary>No later result was.</summary>
    public long Reserved { get; private set; }

    /// <summary>Comes before the result is stored.</summary>
    public void Reserve(long seq)
    {
        _exact = false;
        if (seq > Reserved)
        {
            Write(Stored, seq - 1 + Block, flush: true);
        }
    }

    /// <summary>Comes after it. The reservation covers it, so a failure here loses nothing.</summary>
    public void Note(long seq) => _exact = TryWrite(seq, Math.Max(seq, Reserved));

    public void Dispose()
    {
        if (_exact && !_file.IsClosed)
        {
            TryWrite(Stored, Stored);
        }

        _file.Dispose();
    }

    private bool TryWrite(long stored, long reserved)
    {
        try
        {
            Write(stored, reserved, flush: false);
            return true;
        }
        catch (JournalException)
        {
            return false;
        }
    }

    private void Write(long stored, long reserved, bool flush)
    {
        try
        {
            RandomAccess.Write(_file, Encoding.ASCII.GetBytes($"{Format} {stored:D18} {reserved:D18}\n"), 0);
            if (flush)
            {
                RandomAccess.FlushToDisk(_file);
            }

            (Stored, Reserved) = (stored, reserved);
        }
        catch (IOException error)
        {
            throw Failure(error);
        }
    }

    private JournalException Failure(Exception error) =>
        new($"{Path.Join(_folder, FileName)} cannot be used. {error.Message}", error) { DiskIsFull = FreeSpace.Of(_folder) < 64 * 1024 };
}
