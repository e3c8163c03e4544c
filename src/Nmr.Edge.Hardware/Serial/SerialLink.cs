using System.Text;

namespace Nmr.Edge.Hardware.Serial;

/// <summary>Lines of text over a serial stream. A line ends in CR, LF or both, and empty ones are skipped.</summary>
internal sealed class SerialLink(Stream stream, string device)
{
    /// <summary>Bounds what a babbling device, or a wrong baud rate, can make us hold or wait for.</summary>
    private const int LongestLine = 1024;
    private const int MostDiscarded = 1 << 16;

    private const int SliceMilliseconds = 20;

    private readonly byte[] _line = new byte[LongestLine];

    public void Write(string text) => Write(Encoding.UTF8.GetBytes(text));

    public void Write(ReadOnlySpan<byte> bytes)
    {
        try
        {
            stream.Write(bytes);
        }
        catch (Exception error) when (IsLinkFailure(error) || error is TimeoutException)
        {
            throw Broken(error);
        }
    }

    /// <param name="meanwhile">Called before each byte and through each silence, for work that cannot wait for the device.</param>
    /// <returns>Null if the device falls silent for this long, or never ends its line.</returns>
    public string? ReadLine(int timeoutMilliseconds, Action? meanwhile = null)
    {
        var length = 0;
        for (var taken = 0; taken < LongestLine && ReadByte(timeoutMilliseconds, meanwhile) is >= 0 and var next; taken++)
        {
            if (next is not ('\r' or '\n'))
            {
                _line[length++] = (byte)next;
            }
            else if (length > 0)
            {
                return Encoding.UTF8.GetString(_line, 0, length);
            }
        }

        return null;
    }

    /// <summary>Drops what has arrived, so that a late answer is never taken for the next one.</summary>
    /// <returns>Whether there was anything.</returns>
    public bool Discard(Action? meanwhile = null)
    {
        var dropped = 0;
        while (dropped < MostDiscarded && ReadByte(timeoutMilliseconds: 5, meanwhile) >= 0)
        {
            dropped++;
        }

        return dropped > 0;
    }

    private static bool IsLinkFailure(Exception error) => error is IOException or InvalidOperationException or UnauthorizedAccessException;

    private int ReadByte(int timeoutMilliseconds, Action? meanwhile)
    {
        var (next, slice) = (-1, meanwhile is null ? timeoutMilliseconds : SliceMilliseconds);
        for (var left = timeoutMilliseconds; next < 0 && left > 0; left -= slice)
        {
            meanwhile?.Invoke();
            next = ReadByte(Math.Min(left, slice));
        }

        return next;
    }

    private int ReadByte(int timeoutMilliseconds)
    {
        try
        {
            stream.ReadTimeout = timeoutMilliseconds;
            return stream.ReadByte();
        }
        catch (TimeoutException)
        {
            return -1;
        }
        catch (Exception error) when (IsLinkFailure(error))
        {
            throw Broken(error);
        }
    }

    private BoardException Broken(Exception error) =>
        new($"The serial link to the {device} failed. Check its cable. {error.Message}", error);
}
