namespace Nmr.Edge.Hardware.Boards;

/// <summary>What each of the pulse programmer's outputs is wired to.</summary>
[Flags]
public enum ProgrammerOutputs : ushort
{
    None = 0,
    TransmitGate = 1 << 0,
    AmplifierUnblank = 1 << 1,
    ReceiverEnable = 1 << 2,

    /// <summary>The synthesiser's profile pin, which selects the second of its two phases.</summary>
    SecondPhase = 1 << 3,

    /// <summary>The ADC samples on its rising edge.</summary>
    Convert = 1 << 4,

    /// <summary>To the host. It flips once each conversion can be read.</summary>
    SampleReady = 1 << 5,

    /// <summary>The lowest of six bits that count the samples, wired to the ADC's inputs V3 to V8.</summary>
    Counter = 1 << 8,
}
