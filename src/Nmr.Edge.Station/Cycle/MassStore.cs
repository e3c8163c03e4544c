using Nmr.Edge.Acquisition.MassSpectrometer;
using Nmr.Edge.Formats;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Station.Cycle;

/// <summary>What a mass spectrometer keeps in the data folder besides the journal. A simulator's axis never serves a real instrument.</summary>
public sealed class MassStore(string dataFolder, SpectrometerSettings instrument, bool simulated)
{
    public bool Simulated => simulated;

    public string AxisPath { get; } = Path.Join(dataFolder, $"mass-axis-{(simulated ? "simulated-" : "")}{instrument.AnalyserName}.toml");

    public string ReportPath { get; } = Path.Join(dataFolder, "tune-report.html");

    internal string DataFolder => dataFolder;

    /// <exception cref="InputException">The file is damaged.</exception>
    public MassAxis? ReadAxis() => File.Exists(AxisPath) ? MassAxisFile.Read(InputFile.Load(AxisPath)) : null;

    /// <exception cref="InputException">It cannot be written.</exception>
    public void WriteAxis(MassAxis axis)
    {
        Directory.CreateDirectory(dataFolder);
        OutputFile.WriteText(AxisPath, MassAxisFile.ToText(axis));
    }
}
