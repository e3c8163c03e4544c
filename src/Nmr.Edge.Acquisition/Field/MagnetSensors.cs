using Nmr.Edge.Hardware;
using Nmr.Edge.Hardware.Boards;
using Nmr.Edge.Hardware.Converters;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Acquisition.Field;

/// <summary>The magnet's temperature and its field, each null while its sensor is absent or dead.</summary>
internal sealed class MagnetSensors(BoardWires wires, FieldSettings settings)
{
    private const int PairChannel = 0;

    /// <summary>Each reading's share in the temperature, whose steps would otherwise show in the compensated field.</summary>
    private const double TemperatureShare = 0.25;

    private readonly FieldSettings _settings = settings;
    private readonly Watched _thermometerWatch = new(wires.Clock, Flag.Invalid("thermometer-fault", "")),
        _hallWatch = new(wires.Clock, Flag.Warning("hall-fault", ""));
    private Flag? _tooHot;

    public Max31865Thermometer? Thermometer { get; } = wires.Thermometer is { } spi ? new(spi, wires.Clock) : null;

    public Ads1115Converter? Hall { get; } = wires.HallAdc is { } i2c ? new(i2c, wires.Clock) : null;

    /// <summary>A field outside this is not believed. A dead sensor reads none, and one dead of the two reads half.</summary>
    public (double Least, double Most) PlausibleTesla { get; set; } = (double.MinValue, double.MaxValue);

    public double? Celsius { get; private set; }

    public double? Tesla { get; private set; }

    /// <summary>One step of the Hall converter.</summary>
    public double StepTesla => (Hall?.ValueOf(1, Ads1115Converter.HighestGain) ?? 0) / Math.Abs(_settings.HallVoltsPerTesla);

    /// <summary>Why nothing may heat the magnet, if so.</summary>
    public Flag? HeatFault => _thermometerWatch.Fault ?? _tooHot;

    public Flag? HallFault => _hallWatch.Fault;

    public void ReadTemperature()
    {
        if (
            Thermometer is not null
            && !_thermometerWatch.Try(this, static self => self.Celsius = Smooth(self.Celsius, self.Thermometer?.Read(0).Value))
        )
        {
            Celsius = null;
        }

        _tooHot =
            Celsius > _settings.MostCelsius
                ? _tooHot
                    ?? Flag.Invalid(
                        "over-temperature",
                        $"The magnet is above {_settings.MostCelsius} °C. Check its thermostat and ventilation."
                    )
            : Celsius < _settings.MostCelsius - 1 ? null
            : _tooHot;

        static double? Smooth(double? old, double? reading) => old + TemperatureShare * (reading - old) ?? reading;
    }

    /// <param name="verify">Also checks that the converter has kept its set-up.</param>
    public void ReadField(bool verify)
    {
        if (
            Hall is not null
            && !_hallWatch.Try((Sensors: this, Hall, verify), static state => state.Sensors.Read(state.Hall, state.verify))
        )
        {
            Tesla = null;
        }
    }

    private void Read(Ads1115Converter hall, bool verify)
    {
        if (verify)
        {
            hall.Verify();
        }

        var code = hall.Latest(PairChannel, Ads1115Converter.HighestGain);
        var tesla = _settings.HallTesla(hall.ValueOf(code, Ads1115Converter.HighestGain), Celsius ?? _settings.HallCelsius);
        Tesla =
            tesla >= PlausibleTesla.Least && tesla <= PlausibleTesla.Most && Math.Abs(code) < short.MaxValue
                ? tesla
                : throw new BoardException(
                    $"The Hall pair reads {tesla:F3} T, which cannot be this magnet. Check its current supply, its wires and hall_v_per_t."
                );
    }
}
