using System.Text.RegularExpressions;

namespace Nmr.Edge.Formats.Pulseq;

/// <summary>Pulseq's text format, versions 1.4 and 1.5, for a console without gradients or triggers.</summary>
internal static partial class PulseqReader
{
    private const string Definitions = "[DEFINITIONS]";

    private const int HeadBytes = 1 << 16;

    private static readonly string[] BlockFields = ["id", "duration", "rf", "gx", "gy", "gz", "adc", "extension"];

    private static readonly (string Field, char Axis)[] Axes = [("gx", 'x'), ("gy", 'y'), ("gz", 'z')];

    /// <summary>Also a file that is too old or damaged, so that <see cref="Read"/> can say what is wrong with it.</summary>
    public static bool Recognises(InputFile file) =>
        Mark().IsMatch(new InputFile(file.Path, file.Content[..Math.Min(file.Content.Length, HeadBytes)]).Text);

    /// <exception cref="InputException">The file is damaged, or asks for something that cannot be played.</exception>
    public static PulseqFile Read(InputFile file)
    {
        var sections = new PulseqSections(file);
        var (version, isVersion15) = VersionOf(sections);
        PulseqSignature.Verify(file, sections);
        sections.RequireWellFormed();

        var (blockRaster, rfRaster) = (Raster(sections, "BlockDurationRaster"), Raster(sections, "RadiofrequencyRasterTime"));
        _ = (Raster(sections, "AdcRasterTime"), Raster(sections, "GradientRasterTime"));
        var extensions = new PulseqExtensions(sections);
        var shapes = new PulseqShapes(sections["[SHAPES]"]);
        var rfEvents = new PulseqRfEvents(sections["[RF]"], isVersion15, shapes, rfRaster);
        var adcEvents = new PulseqAdcEvents(sections["[ADC]"], isVersion15, shapes);
        var gradients = new PulseqGradients(sections, isVersion15);

        var (pulses, windows) = (new List<PulseqPulse>(), new List<PulseqWindow>());
        var (end, segments, samples) = (0m, 0L, 0L);
        foreach (var (block, fields) in Blocks(file.Path, sections["[BLOCKS]"], blockRaster))
        {
            foreach (var (field, axis) in Axes)
            {
                if (fields.Reference(field) is > 0 and var gradient)
                {
                    gradients.RequireOff(gradient, axis, block);
                }
            }

            extensions.RequirePlayable(fields.Reference("extension"), block);
            if (fields.Reference("rf") is > 0 and var rf && rfEvents.Play(rf, block) is { } pulse)
            {
                pulses.Add(pulse);
                RequireFew(segments += pulse.Segments.Count, "steps of RF", block);
            }

            if (fields.Reference("adc") is > 0 and var adc)
            {
                windows.Add(adcEvents.Play(adc, block));
                RequireFew(samples += windows[^1].Samples, "samples", block);
            }

            end = block.Start + block.Seconds;
        }

        RequireAllBlocks(sections, (double)end);
        var name = sections.Find(Definitions, "Name") is { Value: [_, ..] given } ? given.ToString() : null;
        return new PulseqFile(version, name, (double)end, pulses, windows, extensions.Warnings);
    }

    private static (string Text, bool Is15) VersionOf(PulseqSections sections)
    {
        const string Fix = "Write the file again with Pulseq or PyPulseq 1.4 or 1.5.";
        var (first, second) = (sections.Require("[VERSION]", "major", Fix), sections.Require("[VERSION]", "minor", Fix));
        var (major, minor) = (first.Whole(first.Value, "major", 0, 999), second.Whole(second.Value, "minor", 0, 999));
        if (major != 1 || minor is not (4 or 5))
        {
            throw (major == 1 ? second : first).Error($"the file is Pulseq {major}.{minor}, and nmr-edge reads only 1.4 and 1.5. {Fix}");
        }

        // The revision changes no layout, so it need not be a number.
        var revision = sections.Require("[VERSION]", "revision", Fix).Split(["revision", "number"]).Text("number");
        return ($"{major}.{minor}.{revision}", minor == 5);
    }

    private static decimal Raster(PulseqSections sections, string name)
    {
        var row = sections.Require(Definitions, name, "Add it, in seconds, as the program that made the file had it.");
        return (decimal)row.Number(row.Value, name, 1e-12, 1);
    }

    private static IEnumerable<(PulseqBlock Block, PulseqFields Fields)> Blocks(string path, IReadOnlyList<PulseqRow> rows, decimal raster)
    {
        if (rows is [])
        {
            throw new InputException(path, $"the file has no blocks. It may be cut short. {PulseqRow.WriteAgain}");
        }

        var (ids, elapsed, most) = (new HashSet<int>(), 0L, (long)((decimal)PulseqLimits.Seconds / raster));
        foreach (var row in rows)
        {
            var fields = row.Split(BlockFields);
            var (id, rasters) = (fields.Id, fields.Whole("duration", 0, most));
            var block = new PulseqBlock(id, row, elapsed * raster, rasters * raster);
            if (!ids.Add(id))
            {
                throw block.Error("is defined twice. Give each one its own id.");
            }

            if ((elapsed += rasters) > most || ids.Count > PulseqLimits.Blocks)
            {
                throw block.Error(
                    $"is over the limit of {PulseqLimits.Seconds:N0} s or {PulseqLimits.Blocks:N0} blocks. Use a shorter sequence."
                );
            }

            yield return (block, fields);
        }
    }

    private static void RequireFew(long count, string things, PulseqBlock block)
    {
        if (count > InputLimits.Points)
        {
            throw block.Error($"takes the sequence over the limit of {InputLimits.Points:N0} {things}. Use a shorter sequence.");
        }
    }

    /// <summary>A cut anywhere else leaves an id or a shape unfinished. A cut in blocks that come last shows only in the duration.</summary>
    private static void RequireAllBlocks(PulseqSections sections, double seconds)
    {
        if (
            sections.Last == "[BLOCKS]"
            && sections.Find(Definitions, "TotalDuration") is { } row
            && row.Number(row.Value, "TotalDuration", 0, PulseqLimits.Seconds) is var total
            && seconds < total * (1 - 1e-5)
        )
        {
            throw row.Error(
                $"TotalDuration is {total} s, but the blocks last {seconds} s. The file may be cut short. If it is whole, correct this line."
            );
        }
    }

    [GeneratedRegex(@"^(# Pulseq sequence file|[ \t]*\[BLOCKS\]|[ \t]*\[VERSION\][ \t]*\n[ \t]*major\b)", RegexOptions.Multiline)]
    private static partial Regex Mark();
}
