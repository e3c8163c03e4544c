using Nmr.Edge.Acquisition.Field;
using Nmr.Edge.Hardware.Timing;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Acquisition.MassSpectrometer;

/// <summary>Decides from a mass spectrometer's readings whether everything must be off.</summary>
internal sealed class TripRules(SpectrometerSettings settings, MagnetTemperature analyser)
{
    /// <summary>How long the filament may take to emit and the carrier to flow, and the rest that a failed filament gets.</summary>
    private const long EmissionTime = 2 * BoardClock.Second,
        CarrierTime = 10 * BoardClock.Second,
        FilamentRest = 10 * BoardClock.Second;

    private long _emittedAt,
        _flowedAt,
        _restUntil;

    public Flag? Fault { get; private set; }

    /// <summary>The latest fault, whether or not it has cleared.</summary>
    public Flag? LastTrip { get; private set; }

    /// <param name="millibar">Null from a dead gauge.</param>
    /// <param name="zones">Null without a chromatograph.</param>
    public void Review(long now, MassState wanted, double? millibar, bool emitting, Zones? zones)
    {
        _emittedAt = !wanted.Filament || emitting ? now : _emittedAt;
        _restUntil = now - _emittedAt > EmissionTime ? now + FilamentRest : _restUntil;
        _flowedAt = wanted.Zones is not { } set || zones?.Flow > set.Flow / 2 ? now : _flowedAt;
        var (coldest, hottest) = zones is var (oven, injector, separator, _)
            ? (Math.Min(oven, Math.Min(injector, separator)), Math.Max(oven, Math.Max(injector, separator)))
            : ((double?)null, (double?)null);
        Fault =
            millibar is null ? MassFaults.Gauge
            : millibar > settings.MostMillibar / (Stands(MassFaults.VacuumLost) ? 2 : 1) ? MassFaults.VacuumLost
            : analyser.IsTooHot ? MassFaults.TooHot
            : coldest < -10 || hottest > 440 ? MassFaults.ZoneSensor
            : hottest > settings.MostZoneCelsius - (Stands(MassFaults.ZoneTooHot) ? 10 : 0) ? MassFaults.ZoneTooHot
            : now - _flowedAt > CarrierTime ? MassFaults.NoCarrier
            : now < _restUntil ? MassFaults.Filament
            : null;
        LastTrip = Fault ?? LastTrip;
    }

    private bool Stands(Flag fault) => ReferenceEquals(Fault, fault);
}
