<?xml version="1.0" encoding="utf-8"?>
<XnaContent>
  <Asset>
    <AnimationClips>
      <Item>
        <Key>Two turns</Key>
        <Value>
          <Duration>PT8S</Duration>
          <Keyframes>
            <Item><BoneIndex>1</BoneIndex><Time>PT8S</Time><Position>0 0 0</Position><Rotation>0 0 12.566371</Rotation></Item>
            <Item><BoneIndex>1</BoneIndex><Time>PT0S</Time><Position>0 0 0</Position><Rotation>0 0 0</Rotation></Item>
          </Keyframes>
        </Value>
      </Item>
      <Item>
        <Key>Held</Key>
        <Value>
          <Duration>PT1M0.5S</Duration>
          <Keyframes>
            <Item><BoneIndex>2</BoneIndex><Time>PT0S</Time><Transform>1 0 0 0 0 1 0 0 0 0 1 0 4 0 0 1</Transform></Item>
            <Item><BoneIndex>2</BoneIndex><Time>PT1M</Time><Transform>1 0 0 0 0 1 0 0 0 0 1 0 9 0 0 1</Transform></Item>
          </Keyframes>
        </Value>
      </Item>
    </AnimationClips>
    <RootAnimationClips>
      <Item>
        <Key>Topple</Key>
        <Value>
          <Duration>PT2S</Duration>
          <Keyframes>
            <Item><Time>PT0S</Time><Rotation>0 0 0 1</Rotation><Scale>1 1 1</Scale></Item>
            <Item><Time>PT1S</Time><Position>0 0 1</Position><Rotation>0.70710678 0 0 0.70710678</Rotation></Item>
          </Keyframes>
        </Value>
      </Item>
    </RootAnimationClips>
  </Asset>
</XnaContent>
