namespace Nmr.Edge.Hardware;

/// <summary>An output of ±10 V that can drive a coil's amplifier. Each method throws <see cref="BoardException"/> when it fails.</summary>
internal interface IDac
{
    double Volts { get; }

    void Write(double volts);

    /// <summary>Checks that it has kept its set-up.</summary>
    void Verify();
}
