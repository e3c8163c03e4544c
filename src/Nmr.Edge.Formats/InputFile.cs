using System.Text;
using System.Text.Unicode;

namespace Nmr.Edge.Formats;

/// <summary>A user's file, read whole and never changed.</summary>
public sealed class InputFile
{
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
    public string Text => _text ??= Decode(Content.Span).TrimStart('\uFEFF').TrimEnd('\u001A').Replace("\r\n", "\n").Replace('\r', '\n');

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
        return encoding.GetString(bytes);
    }
}
