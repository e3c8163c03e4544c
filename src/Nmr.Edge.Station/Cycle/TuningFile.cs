using Nmr.Edge.Acquisition;
using Nmr.Edge.Acquisition.Tuning;
using Nmr.Edge.Formats;
using Nmr.Edge.Formats.Toml;
using Nmr.Edge.Hardware.Ad7606;
using Nmr.Edge.Hardware.Ad9959;

namespace Nmr.Edge.Station.Cycle;

/// <summary>The latest tuning, in the data folder. It applies only while <c>[probe]</c> is as it was, so that editing that takes effect.</summary>
public sealed class TuningFile(string dataFolder, ProbeSettings configured, bool simulated)
{
    private const int Format = 1;

    public string Path { get; } = System.IO.Path.Join(dataFolder, "tuning.toml");

    /// <summary>Another console than the reference board, with those of its settings that change a tuning.</summary>
    internal string? Console { get; init; }

    private string Origin =>
        FormattableString.Invariant(
            $"{(simulated ? "simulator" : "board")} {configured.FrequencyHz} {configured.Pulse90} {configured.RangeVolts} {Console}"
        ).TrimEnd();

    /// <returns>Null if there is none for this probe.</returns>
    /// <exception cref="InputException">The file is damaged.</exception>
    public TuneResult? Read()
    {
        if (!File.Exists(Path))
        {
            return null;
        }

        var root = TomlSection.Parse(InputFile.Load(Path), Format);
        var probe = configured with
        {
            FrequencyHz = Number("frequency_hz", value => value is > 0 and <= Ad9959Synthesiser.MaxFrequencyHz),
            Pulse90 = Math.Round(Number("pulse_90", value => value is >= 1e-7 and <= 1e-3) / 20e-9) * 20 / 1e9,
            RangeVolts = Number("adc_range", Ad7606C.Ranges.Contains),
            ReceiverPhaseDegrees = Number("receiver_phase", _ => true),
        };
        return root.Text("started_from") == Origin ? new TuneResult(probe, root.Number("field_tesla")) : null;

        double Number(string key, Func<double, bool> valid) =>
            (root.Number(key) ?? throw root.Missing(key)) is var value && valid(value)
                ? value
                : throw root.Error(key, $"{key} is out of range.");
    }

    /// <exception cref="InputException">It cannot be written.</exception>
    public void Write(TuneResult tuning) =>
        OutputFile.WriteText(
            Path,
            FormattableString.Invariant(
                $"""
                # Written by tuning. Delete it to start again from [probe] in the configuration.
                format = {Format}
                started_from = "{Origin}"
                frequency_hz = {tuning.Probe.FrequencyHz}
                pulse_90 = {tuning.Probe.Pulse90:0.0##########}
                adc_range = {tuning.Probe.RangeVolts}
                receiver_phase = {tuning.Probe.ReceiverPhaseDegrees}
                {(tuning.SetPointTesla is { } tesla ? FormattableString.Invariant($"field_tesla = {tesla}") : "")}

                """
            )
        );
}
