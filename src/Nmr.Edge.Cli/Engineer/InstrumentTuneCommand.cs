using System.CommandLine;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Station.Methods;

namespace Nmr.Edge.Cli.Engineer;

/// <summary><c>nmr-edge tune</c></summary>
internal static class InstrumentTuneCommand
{
    private static readonly Option<bool> Fresh = new("--fresh")
    {
        Description = "Start from [probe] in the configuration, or from no mass axis, and not from the stored tuning.",
    };

    /// <param name="options">Those that only some families take.</param>
    public static Command Create(Composition host, IReadOnlyList<Option> options) =>
        Commands.Create(
            "tune",
            "Find resonance, the 90° pulse, and the receiver's range and phase on the next sample, or a mass spectrometer's axis on FC-43, and store them.",
            "--config /etc/nmr-edge/nmr-edge.toml",
            [Installation.Method, Installation.Data, Installation.Config, .. host.RigSettings],
            [Fresh, .. options]
        ).Runs(flags =>
        {
            var values = host.Installation.ValuesOf(flags);
            var data = Installation.DataFolderOf(values);
            var method = Method.Load(Installation.MethodOf(values) ?? Installation.LineMethod, data);
            var rig = host.RigOf(values, method);
            if (options.Except(rig.Bench.TuneOptions).FirstOrDefault(option => flags.GetResult(option) is { Implicit: false }) is { } given)
            {
                throw new UsageException($"{given.Name} is for a mass spectrometer. Give its method, such as --method gas-scan.");
            }

            Directory.CreateDirectory(data);
            return rig.Bench.Tune(new BenchJob(flags, rig, method, data), flags.GetValue(Fresh));
        });
}
