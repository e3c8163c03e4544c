using System.CommandLine;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Station.Methods;

namespace Nmr.Edge.Cli.Engineer;

/// <summary><c>nmr-edge sequence</c></summary>
internal static class SequenceCommand
{
    private static readonly Argument<string> MethodName = new("METHOD") { Description = "A method's name or TOML file, or a Pulseq file." };
    private static readonly Setting Plot = new("plot", "FILE.svg", "Draw the diagram to scale.");

    /// <param name="twin">The setting that names the instrument while none is configured.</param>
    public static Command Create(Composition host, Setting twin) =>
        Commands.Create(
            "sequence",
            "Check a method's pulse sequence, scans or GC run against the instrument, print its timing and draw it. It touches no hardware.",
            "oilseed --plot cpmg.svg",
            [Plot, Installation.Data, Installation.Config, twin]
        ).With(MethodName).Runs(flags =>
        {
            var values = host.Installation.ValuesOf(flags);
            var (name, data) = (flags.GetRequiredValue(MethodName), Installation.DataFolderOf(values));
            var method = name.EndsWith(".seq", StringComparison.OrdinalIgnoreCase) ? Method.OfPulseq(name, data) : Method.Load(name, data);
            var rig = host.RigOf(values, method);
            return rig.Bench.ShowSequence(new BenchJob(flags, rig, method, data), SettingValues.OfFlags(flags).Text(Plot));
        });
}
