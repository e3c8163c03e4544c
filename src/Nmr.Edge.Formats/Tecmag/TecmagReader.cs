using System.Buffers.Binary;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Formats.Tecmag;

/// <summary>Tecmag <c>.tnt</c>: a CPMG train in one record, or a T1 or T1-T2 series with one record a delay.</summary>
/// <remarks>After an 8-byte version, each section is a tag, a flag, a byte count and a payload. The sequence has no count.</remarks>
internal static class TecmagReader
{
    private const int VersionBytes = 8;
    private const int SectionHeadBytes = 12;
    private const int SettingsBytes = 1024;
    private const int RequestedSizesOffset = 0;
    private const int ActualSizesOffset = 16;
    private const int WindowPointsOffset = 32;
    private const int BytesPerPoint = 8;

    public static bool Recognises(InputFile file) => file.Content.Span.StartsWith("TNT1."u8);

    public static Signal Read(InputFile file, ReadOptions options)
    {
        var at = VersionBytes;
        var settings = Section(file, "TMAG"u8, "settings", ref at);
        var data = Section(file, "DATA"u8, "samples", ref at);
        Section(file, "TMG2"u8, "display settings", ref at);
        if (settings.Length < SettingsBytes)
        {
            throw new InputException(
                file.Path,
                $"the settings at byte {VersionBytes} have {settings.Length} bytes, not {SettingsBytes}. The file is damaged."
            );
        }

        int points = Int32(settings, ActualSizesOffset),
            records = Int32(settings, ActualSizesOffset + 4);
        if (Int32(settings, ActualSizesOffset + 8) > 1 || Int32(settings, ActualSizesOffset + 12) > 1)
        {
            throw new InputException(file.Path, "the experiment has more than two dimensions. Save one series of it.");
        }

        // After an early stop the samples may hold the finished records alone, or room for all that were asked for.
        var planned = Math.Max(records, Int32(settings, RequestedSizesOffset + 4));
        if (
            points >= 1
            && Math.DivRem(data.Length, (long)points * BytesPerPoint) is ( >= 2 and var held, 0)
            && held <= planned
            && records >= 1
        )
        {
            records = (int)Math.Min(records, held);
            data = data[..(points * records * BytesPerPoint)];
        }

        if (points < 1 || records < 1 || data.Length % BytesPerPoint != 0 || (long)points * records != data.Length / BytesPerPoint)
        {
            throw new InputException(
                file.Path,
                $"the settings promise {records} records of {points} points, but the samples fill {data.Length} bytes. The file is damaged."
            );
        }

        InputLimits.Require(file.Path, data.Length / BytesPerPoint, InputLimits.Points, "points");
        double[] real = new double[points * records],
            imaginary = new double[points * records];
        for (var i = 0; i < real.Length; i++)
        {
            real[i] = BinaryPrimitives.ReadSingleLittleEndian(data[(i * BytesPerPoint)..]);
            imaginary[i] = BinaryPrimitives.ReadSingleLittleEndian(data[(i * BytesPerPoint + 4)..]);
        }

        var sequence = new TecmagSequence(file.Content[at..]);
        var width = options.EchoPoints ?? Int32(settings, WindowPointsOffset);
        return (records > 1, width < points) switch
        {
            (false, true) => EchoWindows.Cut(file.Path, real, imaginary, width, sequence.EchoTime(), options),
            (true, false) => new EchoTrain(sequence.Delays(file.Path, records, options.DelayTable), real, imaginary)
            {
                WindowsAreFids = true,
                Experiment = Experiment.SteppedDelay,
                Flags = ReadFlags.IfStopped(records, planned),
            },
            (false, false) => throw new InputException(
                file.Path,
                "the file holds one window, as an FID does. If it is an echo train, give --echo-points."
            ),
            (true, true) => EchoWindows.Series(
                sequence.Delays(file.Path, records, options.DelayTable),
                EchoWindows.CutRows(file.Path, real, imaginary, records, width, sequence.EchoTime(), options),
                ReadFlags.IfStopped(records, planned)
            ),
        };
    }

    private static ReadOnlySpan<byte> Section(InputFile file, ReadOnlySpan<byte> tag, string content, ref int at)
    {
        var bytes = file.Content.Span;
        while (bytes.Length - at >= SectionHeadBytes)
        {
            var head = bytes.Slice(at, SectionHeadBytes);
            if (head[..4].ContainsAnyExceptInRange((byte)'0', (byte)'Z') || head.StartsWith("PSEQ"u8))
            {
                throw new InputException(file.Path, $"byte {at} does not start the section of {content}. The file is damaged.");
            }

            var length = BinaryPrimitives.ReadUInt32LittleEndian(head[8..]);
            if (length > bytes.Length - at - SectionHeadBytes)
            {
                break;
            }

            at += SectionHeadBytes + (int)length;
            if (head.StartsWith(tag))
            {
                return bytes.Slice(at - (int)length, (int)length);
            }
        }

        throw new InputException(
            file.Path,
            $"the file is cut short: it ends at byte {bytes.Length}, before the end of its {content}. Copy it again."
        );
    }

    private static int Int32(ReadOnlySpan<byte> bytes, int offset) => BinaryPrimitives.ReadInt32LittleEndian(bytes[offset..]);
}
