using System.Security.Cryptography;
using System.Text;

namespace Nmr.Edge.Formats.Pulseq;

/// <summary>The optional hash at the file's end, which shows damage and edits by hand.</summary>
internal static class PulseqSignature
{
    private const string Section = "[SIGNATURE]",
        CutShort = $"The file may be cut short. {PulseqRow.WriteAgain}";

    public static void Verify(InputFile file, PulseqSections sections)
    {
        if (sections.Heading(Section) is null)
        {
            return;
        }

        var (type, hash) = (sections.Require(Section, "Type", CutShort), sections.Require(Section, "Hash", CutShort));
        var algorithm = type.Value.ToString().ToLowerInvariant() switch
        {
            "md5" => HashAlgorithmName.MD5,
            "sha1" => HashAlgorithmName.SHA1,
            "sha256" => HashAlgorithmName.SHA256,
            _ => throw type.Error(
                $"the signature's type is {InputException.Quote(type.Value)}, not md5, sha1 or sha256. Remove the {Section} section."
            ),
        };

        // The line break before the heading is not signed. Windows may add a \r to every line, before the signing or after it.
        var bytes = file.Content.Span;
        var signed = bytes[..Math.Max(bytes.IndexOf("\n[SIGNATURE]"u8), 0)];
        signed = signed.EndsWith("\r"u8) ? signed[..^1] : signed;
        if (!Fits(signed) && !Fits(Encoding.Latin1.GetBytes(Encoding.Latin1.GetString(signed).Replace("\r\n", "\n"))))
        {
            throw hash.Error(
                "the signature does not fit, so the file was changed after it was written. "
                    + $"Copy it again or, if you changed it on purpose, remove the {Section} section."
            );
        }

        bool Fits(ReadOnlySpan<byte> content) =>
            hash.Value.Equals(
                Convert.ToHexString(CryptographicOperations.HashData(algorithm, content)),
                StringComparison.OrdinalIgnoreCase
            );
    }
}
