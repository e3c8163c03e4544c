using System.CommandLine;
using System.Text.Json;
using System.Text.Json.Serialization;
using Nmr.Edge.Cli.Analyst.MassSpectra;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Formats;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Cli.Analyst.Spectra;

/// <summary><c>nmr-edge convert</c>: the same data in another format, with no processing.</summary>
internal static class ConvertCommand
{
    private static readonly Argument<string> In = new("IN") { Description = "A file, or the folder of a Bruker or Magritek experiment." };
    private static readonly Argument<string> Out = new("OUT")
    {
        Description = "Its extension picks the format: .csv; .jdx or .dx for JCAMP-DX; or for mass spectra .cdf, .mzML or .msp.",
    };

    public static Command Create()
    {
        var command = Commands.Create(
            "convert",
            "Write an instrument's data in an open format, unprocessed.",
            "aspirin/1 aspirin.jdx",
            [.. SpectrumReadSettings.All, .. ReadSettings.All],
            SpectrumReadSettings.Mirror
        );
        command.Add(In);
        command.Add(Out);
        command.SetAction(Run);
        return command;
    }

    private static int Run(ParseResult flags)
    {
        var (input, output) = (flags.GetRequiredValue(In), flags.GetRequiredValue(Out));
        OutputPaths.RefuseOverwriting([input], output);
        try
        {
            if (!MassConversion.TryConvert(flags, input, output))
            {
                ConvertNmr(flags, input, output);
            }

            return ExitStatus.Done;
        }
        catch (InputException error)
        {
            Terminal.Error(error.Message);
            return ExitStatus.Failed;
        }
    }

    private static void ConvertNmr(ParseResult flags, string input, string output)
    {
        if (!SignalOutput.Extensions.Contains(Path.GetExtension(output), StringComparer.OrdinalIgnoreCase))
        {
            throw new UsageException($"OUT must end in .csv, .jdx or .dx for NMR data, and \"{output}\" does not.");
        }

        var signals = Read(flags, input);
        foreach (var flag in signals.SelectMany(signal => signal.Flags).Distinct())
        {
            Terminal.Warning($"{input}: {flag.Message}");
        }

        OutputFile.WriteText(output, text => SignalOutput.Write(text, output, input, signals));
        if (signals is [Fid fid, ..] && SignalOutput.IsCsv(output))
        {
            Terminal.Warning(
                $"CSV keeps no settings. Read it back with --frequency {fid.Megahertz}"
                    + (fid.Referencing == Referencing.Unknown ? "" : $" --centre={fid.CentrePpm:0.#####}")
                    + (fid.FilterDelay == 0 ? "" : $" --filter-delay={fid.FilterDelay}")
                    + (fid.IsReversed ? " --mirror" : "")
                    + (fid.IsSequential ? ". It also loses that the channels were sampled in turn, so prefer JCAMP-DX." : "")
            );
        }

        var line = signals[0] switch
        {
            Fid first => new ConvertLine(input, output, "fid", signals.Count, first.Real.Length),
            Spectrum first => new ConvertLine(input, output, "spectrum", signals.Count, first.Real.Length),
            var first => new ConvertLine(input, output, "decay", signals.Count, ((EchoTrain)first).Real.Length),
        };
        Console.WriteLine(
            flags.GetValue(Commands.Json)
                ? JsonSerializer.Serialize(line, ConvertJson.Default.ConvertLine)
                : Terminal.Plain(
                    $"{output}: {(line.Signals > 1 ? $"{line.Signals} signals, each a " : "")}{line.Kind} of {line.Points} points"
                )
        );
    }

    /// <summary>What is no FID or spectrum may still be a decay, which CSV can hold.</summary>
    private static IReadOnlyList<Signal> Read(ParseResult flags, string input)
    {
        var values = new SettingValues(flags) { UseEnvironment = false };
        var options = SpectrumReadSettings.From(values, flags.GetValue(SpectrumReadSettings.Mirror));
        if (Directory.Exists(input))
        {
            return SpectrumFiles.Read(input, options);
        }

        var file = InputFile.Load(input);
        try
        {
            return SpectrumFiles.Read(file, options);
        }
        catch (InputException) when (options.Megahertz is null && !SpectrumFiles.IsInstrumentFile(file) && !NamesShifts(file))
        {
            return RelaxationFiles.Read(file, ReadSettings.From(values));
        }
    }

    private static bool NamesShifts(InputFile file) =>
        file.Text.AsSpan(0, Math.Min(file.Text.Length, 4096)).Contains("ppm", StringComparison.OrdinalIgnoreCase);
}

internal sealed record ConvertLine(string File, string Out, string Kind, int Signals, int Points);

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower)]
[JsonSerializable(typeof(ConvertLine))]
internal sealed partial class ConvertJson : JsonSerializerContext;
