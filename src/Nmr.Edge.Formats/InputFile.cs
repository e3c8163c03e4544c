using System.Buffers;
using System.Text;
using System.Text.Unicode;

namespace Nmr.Edge.Formats;

/// <summary>A user's file, read whole and never changed.</summary>
public sealed class InputFile
{
    /// <summary>The pool keeps what it is given, and a service must not hold on to its largest file.</summary>
    private const int MostPooledCharacters = 1 << 21;

    private string? _text;

    /// <param name="path">Names the file in messages, and is where a parameter file beside it is looked for.</param>
    public InputFile(string path, ReadOnlyMemory<byte> content)
    {
        Path = path;
        Content = content;
    }

    public string Path { get; }

    public ReadOnlyMemory<byte> Content { get; }

    /// <summary>The content as text with \n line ends. UTF-8, UTF-16 and UTF-32 are recognised; the rest is taken as Windows-1252.</summary>
    public string Text => _text ??= Decode(Content.Span);

    /// <exception cref="InputException">The file is missing, unreadable or too large.</exception>
    public static InputFile Load(string path)
    {
        try
        {
            // The instrument's own software may still hold the file open.
            using var stream = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0);
            var length = stream.CanSeek ? stream.Length : 0;
            using var content = new MemoryStream(length <= InputLimits.FileBytes ? (int)length : throw TooLarge(path));
            Span<byte> chunk = stackalloc byte[1 << 15];
            for (int read; (read = stream.Read(chunk)) > 0;)
            {
                content.Write(content.Length + read <= InputLimits.FileBytes ? chunk[..read] : throw TooLarge(path));
            }

            return new InputFile(path, content.GetBuffer().AsMemory(0, (int)content.Length));
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException or ArgumentException)
        {
            throw new InputException(path, "there is no such file.");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException(
                path,
                Directory.Exists(path) ? "this is a folder, not a file." : $"the file cannot be read. {error.Message}"
            );
        }
    }

    private static InputException TooLarge(string path) => new(path, $"the file is over the limit of {InputLimits.FileBytes >> 20} MB.");

    private static string Decode(ReadOnlySpan<byte> bytes)
    {
        var encoding = bytes switch
        {
            [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
            [0, 0, 0xFE, 0xFF, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: false),
            [0xFF, 0xFE, ..] or [> 0, 0, > 0, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, > 0, 0, > 0, ..] => Encoding.BigEndianUnicode,
            _ when bytes is [0xEF, 0xBB, 0xBF, ..] || Utf8.IsValid(bytes) => Encoding.UTF8,
            _ => CodePagesEncodingProvider.Instance.GetEncoding(1252) ?? Encoding.Latin1,
        };
        var buffer = ArrayPool<char>.Shared.Rent(encoding.GetCharCount(bytes));
        var text = new string(WithLineFeeds(buffer.AsSpan(0, encoding.GetChars(bytes, buffer)).TrimStart('\uFEFF').TrimEnd('\u001A')));
        if (buffer.Length <= MostPooledCharacters)
        {
            ArrayPool<char>.Shared.Return(buffer);
        }

        return text;
    }

    /// <summary>Turns \r\n and \r into \n, in place.</summary>
    private static Span<char> WithLineFeeds(Span<char> text)
    {
        var (read, written) = (0, 0);
        for (int length; (length = text[read..].IndexOf('\r')) >= 0;)
        {
            text.Slice(read, length).CopyTo(text[written..]);
            text[written + length] = '\n';
            (read, written) = (read + length + 1, written + length + 1);
            read += text[read..] is ['\n', ..] ? 1 : 0;
        }

        text[read..].CopyTo(text[written..]);
        return text[..(written + text.Length - read)];
    }
}
